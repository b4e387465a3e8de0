package gate64.system.net;

import gate64.dns.text.Text;
import gate64.system.files.TextFile;
import java.io.File;
import java.util.List;

/** Divides the file descriptors of the process, so that no use of them can starve another. */
public final class Descriptors {
  private static final int USUAL_LIMIT = 1024;
  private static final int FOR_LISTENERS_AND_FILES = 128;
  private static final int MAX_CLIENT_CONNECTIONS = 256;
  private static final int MAX_SERVER_CONNECTIONS = 32;
  private static final int MAX_QUERY_SOCKETS = 1536;

  private final int clientConnections;
  private final SocketBudget serverConnections;
  private final SocketBudget querySockets;

  /** For a process that may open so many more. */
  public Descriptors(int free) {
    int shared = free - Math.min(FOR_LISTENERS_AND_FILES, free / 3);
    clientConnections = within(shared / 4, MAX_CLIENT_CONNECTIONS);
    serverConnections = new SocketBudget(within(shared / 8, MAX_SERVER_CONNECTIONS));
    querySockets =
        new SocketBudget(
            within(shared - clientConnections - serverConnections.limit(), MAX_QUERY_SOCKETS));
  }

  private static int within(int share, int most) {
    return Math.max(2, Math.min(share, most));
  }

  /** By the limit in force, which the JVM has raised to the hard one, and what is open already. */
  public static Descriptors ofThisProcess() {
    String[] open = new File("/proc/self/fd").list();
    int limit = limitIn(TextFile.readOrEmpty(new File("/proc/self/limits")));
    return new Descriptors(limit - (open == null ? 0 : open.length));
  }

  static int limitIn(String limits) {
    int at = limits.indexOf("Max open files");
    List<String> words = Text.words(at < 0 ? "" : Text.before(limits.substring(at), '\n'));
    if (words.size() < 4) {
      return USUAL_LIMIT;
    }
    long soft = Text.number(words.get(3), Integer.MAX_VALUE);
    return soft < 0 ? Integer.MAX_VALUE : (int) soft;
  }

  /** How many TCP connections clients may hold. */
  public int clientConnections() {
    return clientConnections;
  }

  /** The TCP and TLS connections to upstream servers. */
  public SocketBudget serverConnections() {
    return serverConnections;
  }

  /** The UDP sockets of upstream queries. */
  public SocketBudget querySockets() {
    return querySockets;
  }
}
