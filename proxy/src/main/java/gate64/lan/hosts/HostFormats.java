package gate64.lan.hosts;

import gate64.dns.address.Address;
import gate64.dns.address.MacAddress;
import gate64.dns.domains.BuiltInZones;
import gate64.dns.domains.DomainPattern;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.system.files.LineReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads dnsmasq's lease file and hosts files. Lines that make no sense are skipped, and names in
 * other alphabets converted.
 */
final class HostFormats {
  // A DHCP client chooses its own name, and with this one would become everybody's web proxy.
  private static final Name WPAD = Name.of("wpad");

  // dnsmasq built for a router without a clock writes a lease's length, and removes it when it
  // ends.
  private static final long MAX_LENGTH = 1_000_000_000;
  // A file that sends more names than this to loopback is a block list.
  private static final int MAX_LOOPBACK_HOSTS = 500;
  // The top of a hosts file as Linux and macOS ship it, which block lists repeat.
  private static final List<String> BOILERPLATE =
      List.of("localhost.localdomain", "local", "broadcasthost", "0.0.0.0");

  private HostFormats() {}

  /** Lines of EXPIRY MAC ADDRESS HOSTNAME CLIENTID. It reads one host over the limit at most. */
  static List<Host> leases(String text, Naming naming, int limit, List<Lease> leases) {
    List<Host> hosts = new ArrayList<>();
    // A last line without its newline is still being written.
    Text.forEachLine(
        text.substring(0, text.lastIndexOf('\n') + 1),
        line -> {
          List<String> words = Text.words(line);
          if (words.size() < 5 || hosts.size() > limit) {
            return;
          }
          long expiry = Text.number(words.get(0), Long.MAX_VALUE);
          Address address = Address.parse(words.get(2)).orElse(null);
          Name name = hostName(words.get(3), naming);
          long expiresAt = expiry < MAX_LENGTH ? Host.NEVER : expiry;
          String mac = MacAddress.canonical(words.get(1));
          if (expiry >= 0 && address != null && !mac.isEmpty() && leases.size() < limit) {
            leases.add(new Lease(address, mac, expiresAt));
          }
          if (expiry >= 0
              && address != null
              && name != null
              && name.isSingleLabel()
              && !name.equals(WPAD)
              && !name.equals(BuiltInZones.LOCALHOST)
              && !name.equals(naming.domain())) {
            hosts.add(new Host(name, address, expiresAt, naming));
          }
        });
    return hosts;
  }

  /**
   * Lines of ADDRESS NAME..., which odhcpd's host files have too. It gives one host over the limit
   * at most, and passes on any number of blocked names. Of the bad names, it notes the first.
   */
  static List<Host> hosts(
      LineReader lines,
      Naming naming,
      int limit,
      BiConsumer<Name, Address> sinks,
      List<String> skipped)
      throws IOException {
    List<Host> hosts = new ArrayList<>();
    int onLoopback = 0;
    for (String line; (line = lines.next()) != null; ) {
      List<String> words = Text.words(Text.before(line, '#'));
      Address address = words.isEmpty() ? null : Address.parse(words.get(0)).orElse(null);
      for (int i = 1; address != null && i < words.size(); i++) {
        Name name = hostName(words.get(i), naming);
        // Block lists are full of such lines, which harm nobody.
        if (name == null && Sinks.markOf(address) == 0 && skipped.isEmpty()) {
          skipped.add(
              lines.lineNumber()
                  + ": '"
                  + words.get(i).substring(0, Math.min(words.get(i).length(), 80))
                  + "' is no host name, and is ignored");
        }
        if (name == null || isBoilerplate(words.get(i), name, address, naming)) {
          continue;
        }
        Host host = new Host(name, address, Host.NEVER, naming);
        if (mayBeBlocked(host) && ++onLoopback == MAX_LOOPBACK_HOSTS) {
          moveToSinks(hosts, sinks);
        }
        if ((address.isUnspecified() && !name.isSingleLabel())
            || (mayBeBlocked(host) && onLoopback >= MAX_LOOPBACK_HOSTS)) {
          sinks.accept(name, address);
        } else if (hosts.size() <= limit) {
          hosts.add(host);
        }
      }
    }
    return hosts;
  }

  private static boolean mayBeBlocked(Host host) {
    return host.address().isLoopback()
        && Sinks.markOf(host.address()) != 0
        && !host.name().isSingleLabel();
  }

  private static void moveToSinks(List<Host> hosts, BiConsumer<Name, Address> sinks) {
    for (Host host : hosts) {
      if (mayBeBlocked(host)) {
        sinks.accept(host.name(), host.address());
      }
    }
    hosts.removeIf(HostFormats::mayBeBlocked);
  }

  private static boolean isBoilerplate(String word, Name name, Address address, Naming naming) {
    return name.isAtOrBelow(BuiltInZones.LOCALHOST)
        ? naming.isOwn() || !address.isLoopback()
        : naming.isOwn()
            && BOILERPLATE.contains(word)
            && (Sinks.markOf(address) != 0 || address.octet(0) == 255);
  }

  private static @Nullable Name hostName(String text, Naming naming) {
    Name name = DomainPattern.name(text).orElse(Name.ROOT);
    return name.isRoot() || text.startsWith("-") ? null : naming.shortened(name);
  }
}
