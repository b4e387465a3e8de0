package gate64.lan.devices;

import gate64.dns.address.Address;
import gate64.dns.address.MacAddress;
import gate64.dns.text.Text;
import gate64.system.Programs;
import gate64.system.net.KernelTable;
import java.io.File;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The kernel's ARP and NDP tables. An address that has not answered has an empty MAC. */
public final class NeighbourTables {
  private static final String NO_PROGRAM = "the program ip is not installed";
  private static final String NO_MAC = "00:00:00:00:00:00";

  /** The problem is empty if the table could be read. */
  public record Listing(Map<Address, String> macs, String problem) {}

  private final KernelTable arp;
  private final KernelTable counters;
  private long ndpMessages;

  public NeighbourTables(File root) {
    arp = new KernelTable(new File(root, "proc/net"), "arp");
    counters = new KernelTable(new File(root, "proc/net"), "snmp6");
  }

  /** Null while it stays the same. Columns: address, type, flags, MAC address, mask, device. */
  public @Nullable Map<Address, String> ipv4IfChanged() {
    if (!arp.refresh()) {
      return null;
    }
    Map<Address, String> macs = new HashMap<>();
    Text.forEachLine(
        arp.text(),
        line -> {
          List<String> words = Text.words(line);
          if (words.size() > 3) {
            add(words.get(0), words.get(2).equals("0x0") ? "" : words.get(3), macs);
          }
        });
    return macs;
  }

  /** Whether a message has come since the last call by which an IPv6 address can change its MAC. */
  boolean hasHeardNdp() {
    long earlier = ndpMessages;
    if (counters.refresh()) {
      String text = counters.text();
      ndpMessages = 0;
      for (String message :
          List.of("NeighborSolicits", "NeighborAdvertisements", "RouterSolicits")) {
        int at = text.indexOf("Icmp6In" + message);
        List<String> words = Text.words(at < 0 ? "" : text.substring(at, text.indexOf('\n', at)));
        ndpMessages += words.size() == 2 ? Text.number(words.get(1), Long.MAX_VALUE) : 0;
      }
    }
    return ndpMessages != earlier;
  }

  public String whyUnusable() {
    return Programs.find("ip") == null ? NO_PROGRAM : "";
  }

  /** Only netlink has this table, and Java has no netlink. So this starts a process, and waits. */
  public Listing ipv6() {
    File ip = Programs.find("ip");
    Map<Address, String> macs = new HashMap<>();
    try {
      if (ip == null) {
        throw new IOException(NO_PROGRAM);
      }
      Text.forEachLine(
          Programs.output(ip, "-6", "neigh", "show"),
          line -> {
            List<String> words = Text.words(line);
            int mac = words.indexOf("lladdr") + 1;
            if (!words.isEmpty()) {
              add(words.get(0), mac > 0 && mac < words.size() ? words.get(mac) : "", macs);
            }
          });
      return new Listing(macs, "");
    } catch (IOException e) {
      return new Listing(macs, Text.reason(e));
    }
  }

  /** An address may be listed for several network devices, and resolved on only one. */
  private static void add(String address, String mac, Map<Address, String> macs) {
    Address.parse(address)
        .ifPresent(
            parsed ->
                macs.merge(
                    parsed,
                    mac.equals(NO_MAC) ? "" : MacAddress.canonical(mac),
                    (old, more) -> old.isEmpty() ? more : old));
  }

  public void close() {
    arp.close();
    counters.close();
  }
}
