package gate64.config.dnsmasq;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * Asks a real dnsmasq and gate64 the same questions under the same file. dnsmasq.bats runs it, as
 * "Differential LAUNCHER FOLDER..." for the set-ups there, or as "Differential LAUNCHER COUNT" for
 * random ones.
 */
public final class Differential {
  private static final List<String> TYPES =
      List.of("A", "AAAA", "MX", "TXT", "SRV", "HTTPS", "PTR", "CNAME");

  private final Rig rig = new Rig();
  private final List<FakeUpstream> servers =
      List.of(rig.upstream, rig.newUpstream(), rig.newUpstream());
  private final int port = Rig.freePort();
  private final String launcher;
  private int differences;

  private Differential(String launcher) {
    this.launcher = launcher;
    for (int i = 0; i < servers.size(); i++) {
      int number = i + 1;
      servers.get(i).replyWith(query -> upstream(query, number));
    }
  }

  public static void main(String[] args) throws Exception {
    int differences = 0;
    if (new File(args[1]).isDirectory()) {
      for (String folder : List.of(args).subList(1, args.length)) {
        differences += new Differential(args[0]).compare(folder, filesOf(Path.of(folder)));
      }
    } else {
      for (int seed = 0; seed < Integer.parseInt(args[1]); seed++) {
        differences +=
            new Differential(args[0]).compare("seed " + seed, new RandomSetup(seed).files());
      }
    }
    System.out.println(differences + " differences");
    System.exit(differences == 0 ? 0 : 1);
  }

  /** A folder's files, laid over those of the stock set-up beside it. */
  private static Map<String, String> filesOf(Path folder) throws IOException {
    Map<String, String> files = new HashMap<>();
    for (Path root : List.of(folder.resolveSibling("stock"), folder)) {
      try (Stream<Path> paths = Files.walk(root)) {
        for (Path path : paths.filter(Files::isRegularFile).toList()) {
          files.put(root.relativize(path).toString(), Files.readString(path));
        }
      }
    }
    return files;
  }

  /** Each server's answers bear its number, so a query that goes the wrong way shows. */
  private static Message upstream(Message query, int number) {
    String name = query.getQuestion().getName().toString();
    String data =
        switch (query.getQuestion().getType()) {
          case Type.A ->
              name.startsWith("private.")
                  ? "A 10.9.9.9"
                  : name.startsWith("shared.") ? "A 100.64.0.9" : "A 93.184.216." + number;
          case Type.AAAA ->
              name.startsWith("private.") ? "AAAA fd00::9" : "AAAA 2001:4860::" + number;
          case Type.MX -> "MX " + number + " mail.invalid.";
          case Type.TXT -> "TXT server" + number;
          case Type.PTR -> "PTR server" + number + ".invalid.";
          default -> null;
        };
    boolean missing = name.startsWith("nx.") || name.equals("nx.");
    Message reply =
        missing || data == null
            ? Dns.add(
                Dns.reply(query, missing ? Rcode.NXDOMAIN : Rcode.NOERROR),
                Section.AUTHORITY,
                ". 60 SOA a. b. 1 2 3 4 60")
            : Dns.reply(query, Rcode.NOERROR, name + " 300 " + data);
    return Dns.flagged(reply, Flags.RA);
  }

  /**
   * The file "names" holds the questions, and one called "handover" says that dnsmasq is needed.
   */
  private int compare(String title, Map<String, String> files) throws Exception {
    files.forEach((name, text) -> rig.write(name, filledIn(text)));
    Files.setPosixFilePermissions(rig.path(""), PosixFilePermissions.fromString("rwxr-xr-x"));
    Path conf = rig.path("dnsmasq.conf");
    Process dnsmasq =
        new ProcessBuilder(
                "dnsmasq",
                "-k",
                "-C",
                conf.toString(),
                "--port=" + port,
                "--user=root",
                "--pid-file=",
                "--log-facility=/dev/null")
            .inheritIO()
            .start();
    Process gate64 = startGate64(conf, files.containsKey("handover"));
    try {
      rig.await("dnsmasq for " + title, () -> isListening(port));
      rig.await("gate64 for " + title, () -> isListening(rig.port));
      Client theirs = clientOf(port);
      Client ours = clientOf(rig.port);
      List<String> names =
          files.entrySet().stream()
              .filter(file -> file.getKey().startsWith("names"))
              .flatMap(file -> Stream.of(file.getValue().strip().split("\\s+")))
              .toList();
      names.forEach(name -> compare(title, name, theirs, ours));
      System.out.println(
          title
              + ": "
              + names.size()
              + " names"
              + (differences == 0 ? "" : ", under\n" + files.get("dnsmasq.conf")));
    } finally {
      for (Process server : List.of(gate64, dnsmasq)) {
        server.destroy();
        server.waitFor();
      }
      rig.afterEach(null);
    }
    return differences;
  }

  private Process startGate64(Path conf, boolean handsOver) throws IOException {
    Path own =
        rig.write(
            "own",
            "config gate64",
            "list listen '127.0.0.1#" + rig.port + "'",
            "option status_file status.json",
            "option dnsmasq_conf " + conf,
            handsOver ? "option dnsmasq_server '127.0.0.1#" + port + "'" : "",
            "config dns64",
            "option mode off");
    return new ProcessBuilder(launcher, "run", "--config", own.toString())
        .redirectOutput(ProcessBuilder.Redirect.DISCARD)
        .redirectError(ProcessBuilder.Redirect.INHERIT)
        .start();
  }

  private Client clientOf(int serverPort) {
    InetSocketAddress server = new InetSocketAddress(InetAddress.getLoopbackAddress(), serverPort);
    return rig.closeLater(Client.udp("127.0.0.1", server));
  }

  private String filledIn(String text) {
    String filled = text.replace("@HERE@", rig.path("").toString());
    for (int i = 0; i < servers.size(); i++) {
      filled = filled.replace("@SERVER" + (i + 1) + "@", servers.get(i).toString());
    }
    return filled;
  }

  private static boolean isListening(int port) {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      return socket.isConnected();
    } catch (IOException notYet) {
      return false;
    }
  }

  /** An address stands for its reverse name. */
  private void compare(String title, String word, Client theirs, Client ours) {
    boolean isAddress = word.contains(":") || word.matches("[0-9.]+");
    String name = isAddress ? Dns.reverse(word) : word;
    // By intent, a name that an ad blocker sends nowhere is denied for every type.
    boolean isListed =
        outcome(theirs, name, "A", true).endsWith(" A 0.0.0.0]")
            && Dns.errors(ours.ask(name + " A +edns")).equals(List.of(15));
    for (String type : isAddress ? List.of("PTR") : TYPES) {
      String expected = isListed ? "NXDOMAIN []" : outcome(theirs, name, type, true);
      String actual = outcome(ours, name, type, false);
      // By intent, a name with a local address has no service binding, and so exists.
      boolean overridden =
          type.equals("HTTPS")
              && actual.equals("NOERROR []")
              && Stream.of(" A", " AAAA")
                  .anyMatch(
                      family -> !theirs.ask(name + family).getSection(Section.ANSWER).isEmpty());
      if (!expected.equals(actual) && !overridden) {
        differences++;
        System.out.println(
            title + ", " + name + " " + type + ": dnsmasq " + expected + ", gate64 " + actual);
      }
    }
  }

  /** Where dnsmasq stops at an alias, a resolver behind it would go on, and so does gate64. */
  private static String outcome(Client client, String name, String type, boolean followsAliases) {
    Message reply = client.ask(name + " " + type);
    List<Record> records = new ArrayList<>(reply.getSection(Section.ANSWER));
    if (followsAliases
        && !type.equals("CNAME")
        && !records.isEmpty()
        && records.get(records.size() - 1) instanceof CNAMERecord alias) {
      reply = client.ask(alias.getTarget() + " " + type);
      records.addAll(reply.getSection(Section.ANSWER));
    }
    return Rcode.string(reply.getRcode())
        + " "
        + records.stream()
            .map(
                record ->
                    record.getName().canonicalize()
                        + " "
                        + Type.string(record.getType())
                        + " "
                        + record.rdataToString())
            .sorted()
            .toList();
  }
}
