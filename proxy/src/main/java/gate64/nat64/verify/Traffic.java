package gate64.nat64.verify;

import gate64.dns.text.Text;
import gate64.system.files.TextFile;
import java.io.File;
import java.util.ArrayList;
import java.util.List;

/**
 * What the kernel has counted of other hosts' packets on tayga's device. The gateway's own, and so
 * its probes, are left out.
 *
 * @param offered those that were routed to it; before Linux 6.6, only those that the firewall let
 *     pass
 * @param sent those that went in
 * @param returned those that came out for other hosts
 * @param forwarded IPv6 packets that left through any other device, so at least the replies that
 *     the firewall let pass
 * @param refusals the ICMP errors that this gateway has sent other hosts over IPv4, which come out
 *     as replies do
 * @param surplusBytes what has come out beyond the size of TCP resets, and of errors for the
 *     gateway itself
 */
public record Traffic(
    long offered, long sent, long returned, long forwarded, long refusals, long surplusBytes) {
  public static final Traffic NONE = new Traffic(0, 0, 0, 0, 0, 0);

  private static final int RESET_BYTES = 60;
  // An error quotes the packet behind two more headers.
  private static final int SYN_ERROR_BYTES = 68;

  /** The root is the folder that holds proc. These files touch no disk. */
  public static Traffic read(File root, String device) {
    String own = TextFile.readOrEmpty(new File(root, "proc/net/dev_snmp6/" + device));
    String all = TextFile.readOrEmpty(new File(root, "proc/net/snmp6"));
    long sent = forwardedOut(own);
    long received = counter(own, "Ip6InReceives");
    long ownErrors = counter(own, "Icmp6InDestUnreachs");
    return new Traffic(
        counter(own, "Ip6OutForwDatagrams"),
        sent,
        received - counter(own, "Ip6InDelivers"),
        forwardedOut(all) - sent,
        unreachablesSent(TextFile.readOrEmpty(new File(root, "proc/net/snmp"))) - ownErrors,
        counter(own, "Ip6InOctets") - RESET_BYTES * received - SYN_ERROR_BYTES * ownErrors);
  }

  /**
   * Linux 6.6 brought OutTransmits, and counts OutForwDatagrams before the firewall since. A raw
   * socket's packet, as an advertisement is, counts as two requests.
   */
  private static long forwardedOut(String table) {
    return table.contains("Ip6OutTransmits")
        ? counter(table, "Ip6OutTransmits")
            - counter(table, "Ip6OutRequests")
            + counter(table, "Icmp6OutRouterAdvertisements")
        : counter(table, "Ip6OutForwDatagrams");
  }

  private static long counter(String table, String name) {
    int at = table.indexOf(name + " ");
    return at < 0 ? 0 : number(Text.before(table.substring(at + name.length()), '\n').strip());
  }

  /** A line of names stands above one of values. */
  private static long unreachablesSent(String table) {
    List<List<String>> rows = new ArrayList<>();
    Text.forEachLine(
        table,
        line -> {
          if (line.startsWith("Icmp: ")) {
            rows.add(Text.words(line));
          }
        });
    int column = rows.size() == 2 ? rows.get(0).indexOf("OutDestUnreachs") : -1;
    return column < 0 ? 0 : number(rows.get(1).get(column));
  }

  private static long number(String digits) {
    return Math.max(0, Text.number(digits, Long.MAX_VALUE / 10));
  }

  Traffic since(Traffic earlier) {
    // A new device counts from zero.
    return offered < earlier.offered || returned < earlier.returned
        ? NONE
        : new Traffic(
            offered - earlier.offered,
            sent - earlier.sent,
            returned - earlier.returned,
            forwarded - earlier.forwarded,
            refusals - earlier.refusals,
            surplusBytes - earlier.surplusBytes);
  }

  /** Whether hosts have got replies, and not merely a firewall's refusals. */
  boolean hasReplies() {
    return sent > 0 && forwarded > 0 && returned > Math.max(0, refusals) && surplusBytes > 0;
  }
}
