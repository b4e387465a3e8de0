package gate64.zones;

import gate64.address.Address;
import gate64.text.Text;
import gate64.wire.Name;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads dnsmasq's lease file and hosts files. Lines that make no sense are skipped. */
final class HostFormats {
  // A DHCP client chooses its own name, and with this one would become everybody's web proxy.
  private static final Name WPAD = Name.of("wpad");

  private HostFormats() {}

  /** Lines of EXPIRY MAC ADDRESS HOSTNAME CLIENTID. It reads one host over the limit at most. */
  static List<Host> leases(String text, @Nullable Name domain, int limit) {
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
          Name name = hostName(words.get(3), domain);
          if (expiry >= 0
              && address != null
              && name != null
              && name.isSingleLabel()
              && !name.equals(WPAD)) {
            hosts.add(new Host(name, address, expiry == 0 ? Host.NEVER : expiry));
          }
        });
    return hosts;
  }

  /** Lines of ADDRESS NAME..., which odhcpd's host files have too. */
  static List<Host> hosts(String text, @Nullable Name domain, int limit) {
    List<Host> hosts = new ArrayList<>();
    Text.forEachLine(
        text,
        line -> {
          List<String> words = Text.words(Text.before(line, '#'));
          Address address = words.isEmpty() ? null : Address.parse(words.get(0)).orElse(null);
          for (int i = 1; address != null && i < words.size() && hosts.size() <= limit; i++) {
            Name name = hostName(words.get(i), domain);
            if (name != null) {
              hosts.add(new Host(name, address, Host.NEVER));
            }
          }
        });
    return hosts;
  }

  private static @Nullable Name hostName(String text, @Nullable Name domain) {
    Name name = Name.parse(text).orElse(Name.ROOT);
    Name shortName = name.isRoot() ? name : Host.shortened(name, domain);
    boolean reserved = shortName.isAtOrBelow(BuiltInZones.LOCALHOST) || name.equals(domain);
    return name.isRoot() || reserved || text.startsWith("-") ? null : shortName;
  }
}
