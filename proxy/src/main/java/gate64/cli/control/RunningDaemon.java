package gate64.cli.control;

import static java.nio.charset.StandardCharsets.US_ASCII;

import gate64.cli.lookup.DnsClient;
import gate64.dns.address.Endpoint;
import gate64.dns.text.Text;
import gate64.status.JsonValue;
import gate64.status.StatusFile;
import gate64.status.control.SocketPath;
import gate64.system.Distribution;
import gate64.system.Uptime;
import gate64.system.net.Sockets;
import java.io.File;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The daemon as commands see it: through its control socket, or else through its status file. */
public final class RunningDaemon {
  private static final long STATUS_SECONDS = 8;
  private static final long WORK_SECONDS = 45;
  // The daemon renews the file every 30 s, and within 2 s of its folder's removal.
  private static final long MAX_AGE_SECONDS = 40;
  private static final long RETURN_MILLIS = 4000;
  private static final long POLL_MILLIS = 100;
  // These are handed over to dnsmasq only where gate64 cannot read what they include.
  private static final List<String> INCLUDES =
      List.of("conf-script", "conf-file", "conf-dir", "servers-file");

  private final File statusFile;
  private final SocketPath socket;

  /** The daemon need not be running. */
  public RunningDaemon(File statusFile) {
    this.statusFile = statusFile;
    socket = SocketPath.beside(statusFile);
  }

  public File statusFile() {
    return statusFile;
  }

  /** The lock goes with its folder, but the kernel still knows of the socket then. */
  public boolean isRunning() throws IOException {
    return StatusFile.isLive(statusFile) || socket.isBound();
  }

  public String notRunning() {
    return "gate64 is not running: no daemon keeps " + statusFile;
  }

  /** Only root and the daemon's user may. */
  public boolean mayAsk() {
    return socket.file().canWrite();
  }

  /** For every user. It throws unless the daemon both answers and is up to date. */
  public JsonValue status() throws IOException {
    await(() -> mayAsk() || statusFile.exists());
    return mayAsk() ? exchange("status", STATUS_SECONDS) : statusFromFile();
  }

  /** Sends a request, and gives the status after it, with what the request adds. */
  public JsonValue ask(String request) throws IOException {
    await(socket.file()::exists);
    if (!socket.file().exists()) {
      throw new IOException(
          "the daemon runs, but cannot be asked: " + socket.file() + " is gone; run: " + restart());
    }
    if (!mayAsk()) {
      throw new IOException("no permission to use " + socket.file() + "; run this as root");
    }
    return exchange(request, WORK_SECONDS);
  }

  private static String restart() {
    return Distribution.serviceCommand("gate64", "restart");
  }

  /** Gives a daemon that is starting, or whose folder was removed, the time to make its files. */
  private void await(BooleanSupplier isThere) throws IOException {
    if (!isRunning()) {
      throw new IOException(notRunning());
    }
    for (long waited = 0;
        !isThere.getAsBoolean() && waited < RETURN_MILLIS;
        waited += POLL_MILLIS) {
      sleep(POLL_MILLIS);
    }
  }

  public static void sleep(long millis) throws IOException {
    try {
      Thread.sleep(millis);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    }
  }

  private JsonValue exchange(String request, long seconds) throws IOException {
    FutureTask<byte[]> reply =
        new FutureTask<>(
            () -> {
              try (SocketChannel channel =
                  socket.use(path -> SocketChannel.open(UnixDomainSocketAddress.of(path)))) {
                Channels.newOutputStream(channel).write((request + "\n").getBytes(US_ASCII));
                return Channels.newInputStream(channel).readAllBytes();
              }
            });
    // A Unix socket has no time-outs in Java, but interrupting its thread closes it.
    new Thread(reply, "request").start();
    try {
      return JsonValue.parse(new String(reply.get(seconds, TimeUnit.SECONDS), US_ASCII));
    } catch (ExecutionException | IOException e) {
      throw new IOException("the daemon has broken off: " + Sockets.reason(e), e);
    } catch (TimeoutException | InterruptedException e) {
      reply.cancel(true);
      throw silence();
    }
  }

  private static IOException silence() {
    return new IOException("the daemon runs, but does not answer; run: " + restart());
  }

  private JsonValue statusFromFile() throws IOException {
    JsonValue status;
    try {
      status = StatusFile.read(statusFile);
    } catch (IOException e) {
      throw new IOException(
          "the daemon runs, but its status cannot be read: " + Text.reason(e) + nextStep(), e);
    }
    long age = Uptime.seconds(new File("/")) - status.get("updated_uptime").number();
    if (age > MAX_AGE_SECONDS) {
      throw new IOException("the daemon runs, but has stopped writing " + statusFile + nextStep());
    }
    Endpoint listener = nearest(listenersIn(status));
    if (listener != null && isSilent(listener)) {
      throw silence();
    }
    return status;
  }

  private String nextStep() {
    return socket.file().exists() ? "; as root, gate64 status asks it why" : "; run: " + restart();
  }

  /** A daemon that hangs keeps its sockets. Any other failure means that this host cannot tell. */
  private static boolean isSilent(Endpoint listener) {
    try {
      DnsClient.askVersion(listener);
      return false;
    } catch (IOException e) {
      return e.getCause() instanceof SocketTimeoutException;
    }
  }

  public static List<Endpoint> listenersIn(JsonValue status) {
    return status.get("listeners").texts().stream()
        .flatMap(text -> Endpoint.parse(text, Endpoint.DNS_PORT).stream())
        .toList();
  }

  /** One on loopback, if there is one. */
  public static @Nullable Endpoint nearest(Collection<Endpoint> listeners) {
    return listeners.stream()
        .min(Comparator.comparing(listener -> !listener.address().isLoopback()))
        .orElse(null);
  }

  /** Whether the daemon's settings come from that file. Two files may name the same status file. */
  public static boolean runsWith(File configFile, JsonValue status) throws IOException {
    return new File(status.get("config_file").text())
        .getCanonicalFile()
        .equals(configFile.getCanonicalFile());
  }

  /** A note for each line of dnsmasq's that may block names where gate64 cannot lift that. */
  public static List<String> blocksOutOfReach(JsonValue status) {
    List<String> notes = new ArrayList<>();
    for (JsonValue line : status.get("dnsmasq.handed_over").items()) {
      String directive = line.get("directive").text();
      if (INCLUDES.contains(directive)) {
        notes.add(
            Text.printable(
                "dnsmasq may still block names: gate64 cannot read the "
                    + directive
                    + " at "
                    + line.get("where").text()));
      }
    }
    return notes;
  }
}
