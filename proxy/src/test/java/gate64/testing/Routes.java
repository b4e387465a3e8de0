package gate64.testing;

import gate64.dns.address.Prefix;
import gate64.system.net.RouteTable;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HexFormat;

/** Writes routes as Linux shows them under /proc/net. */
public final class Routes {
  private final StringBuilder ipv4 = new StringBuilder("Iface\tDestination\tGateway\n");
  private final StringBuilder ipv6 = new StringBuilder();
  private final StringBuilder trie = new StringBuilder();

  /** Takes "NETWORK DEVICE" or, for a policy route, "NETWORK TABLE_NUMBER", with commas between. */
  public Routes(String routes) {
    for (String route : routes.isBlank() ? new String[0] : routes.split(", *", -1)) {
      String[] words = route.strip().split(" ", -1);
      Prefix prefix = Prefix.parse(words[0]).orElseThrow();
      byte[] network = prefix.network().toBytes();
      if (words[1].matches("\\d+")) {
        trie.append(
            String.format(
                "Id %s:%n  +-- 0.0.0.0/0 2 0 2%n     |-- %s%n        /%d universe UNICAST%n",
                words[1], prefix.network(), prefix.length()));
      } else if (network.length == 4) {
        int mask = (int) (0xffff_ffff_0000_0000L >> prefix.length());
        ipv4.append(
            String.format(
                "%s\t%08X\t00000000\t0001\t0\t0\t0\t%08X\t0\t0\t0%n",
                words[1],
                ByteBuffer.wrap(network).order(ByteOrder.nativeOrder()).getInt(),
                Integer.reverseBytes(mask)));
      } else {
        String zeros = "0".repeat(32);
        ipv6.append(
            String.format(
                "%s %02x %s 00 %s 00000400 00000001 00000000 00000001 %s%n",
                HexFormat.of().formatHex(network), prefix.length(), zeros, zeros, words[1]));
      }
    }
    trie.append("Main:\n  |-- 0.0.0.0\n     /0 universe UNICAST\nLocal:\n");
  }

  public RouteTable table() {
    return RouteTable.parse(ipv4.toString(), ipv6.toString(), trie.toString(), true);
  }

  public void showTo(Rig rig) {
    rig.write("root/proc/net/route", ipv4.toString());
    rig.write("root/proc/net/ipv6_route", ipv6.toString());
    rig.write("root/proc/net/fib_trie", trie.toString());
  }
}
