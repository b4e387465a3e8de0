package gate64.cli.doctor;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.text.Text;
import gate64.status.Problem;
import gate64.system.files.TextFile;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;

/** Finds the programs whose sockets are in gate64's way. Only root sees those of other users. */
final class PortHolders {
  private static final String LISTENING = "0A";

  /** The program is empty if it is out of sight. */
  record PortHolder(String program, String process, Endpoint socket) {
    Problem problem() {
      String cure =
          switch (program) {
            case "" -> "as root, gate64 doctor names it";
            case "systemd-resolve" -> "set DNSStubListener=no in /etc/systemd/resolved.conf";
            case "dnsmasq" -> "give dnsmasq another port, or port=0 to keep only its DHCP";
            default -> "stop that program, or give one of the two another port";
          };
      return Problem.failure(
          "listeners",
          (program.isEmpty() ? "another user's program" : program + ", process " + process + ",")
              + " holds port "
              + socket.port()
              + " on "
              + socket.address(),
          cure);
    }
  }

  private PortHolders() {}

  static List<PortHolder> of(Collection<Endpoint> wanted) {
    List<PortHolder> holders = new ArrayList<>();
    for (String table : List.of("udp", "udp6", "tcp", "tcp6")) {
      Text.forEachLine(
          TextFile.readOrEmpty(new File("/proc/net", table)),
          line -> {
            List<String> fields = Text.words(line);
            if (fields.size() > 9
                && fields.get(0).endsWith(":")
                && (table.startsWith("udp") || fields.get(3).equals(LISTENING))) {
              Endpoint socket = endpointOf(fields.get(1));
              if (wanted.stream().anyMatch(endpoint -> isInTheWay(socket, endpoint))) {
                holders.add(holderOf(socket, fields.get(9)));
              }
            }
          });
    }
    return holders;
  }

  /** The kernel prints an address as 32-bit words of the machine's byte order. */
  private static Endpoint endpointOf(String text) {
    String hex = Text.before(text, ':');
    ByteBuffer bytes = ByteBuffer.allocate(hex.length() / 2).order(ByteOrder.nativeOrder());
    for (int at = 0; at < hex.length(); at += 8) {
      bytes.putInt(Integer.parseUnsignedInt(hex, at, at + 8, 16));
    }
    return new Endpoint(
        new Address(bytes.array()).unmapped(),
        "",
        Integer.parseInt(text.substring(hex.length() + 1), 16));
  }

  /** A socket on :: may have the port for IPv4 too. */
  private static boolean isInTheWay(Endpoint socket, Endpoint wanted) {
    Address address = socket.address();
    return socket.port() == wanted.port()
        && (address.equals(wanted.address())
            || (address.isUnspecified() && (!address.isIpv4() || wanted.address().isIpv4())));
  }

  private static PortHolder holderOf(Endpoint socket, String inode) {
    Path link = Path.of("socket:[" + inode + "]");
    for (File process : listed(new File("/proc"))) {
      for (File descriptor :
          Text.number(process.getName(), Long.MAX_VALUE) < 0
              ? List.<File>of()
              : listed(new File(process, "fd"))) {
        try {
          if (Files.readSymbolicLink(descriptor.toPath()).equals(link)) {
            return new PortHolder(
                TextFile.readOrEmpty(new File(process, "comm")), process.getName(), socket);
          }
        } catch (IOException closedMeanwhile) {
          // So it is not the one.
        }
      }
    }
    return new PortHolder("", "", socket);
  }

  private static List<File> listed(File folder) {
    return Objects.requireNonNullElse(TextFile.list(folder), List.of());
  }
}
