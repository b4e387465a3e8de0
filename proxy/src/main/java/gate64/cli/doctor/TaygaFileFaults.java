package gate64.cli.doctor;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.text.Spelling;
import gate64.dns.text.Text;
import gate64.system.files.FileStamp;
import gate64.system.nat64.Fault;
import java.io.File;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The usual reasons for which tayga refuses its file. */
final class TaygaFileFaults {
  private static final List<String> DIRECTIVES =
      List.of(
          "tun-device",
          "ipv4-addr",
          "ipv6-addr",
          "prefix",
          "dynamic-pool",
          "data-dir",
          "map",
          "strict-frag-hdr");
  private static final List<String> AFTER_0_9_2 =
      List.of(
          "wkpf-strict",
          "log",
          "offlink-mtu",
          "udp-cksum-mode",
          "tun-up",
          "tun-ip",
          "tun-route",
          "workers",
          "map-file");
  private static final Prefix LOCAL_USE = new Prefix(Address.of("64:ff9b:1::"), 48);
  private static final String ADD_IPV6_ADDR =
      "give it a free address outside the prefix, such as: ipv6-addr fd00:64::1";

  private final Map<String, String> values = new HashMap<>();
  private final List<Fault> faults = new ArrayList<>();

  private TaygaFileFaults() {}

  /**
   * @param root the folder that holds dev
   */
  static List<Fault> find(String text, File root) {
    TaygaFileFaults file = new TaygaFileFaults();
    Text.forEachLine(text, line -> file.read(Text.words(Text.before(line, '#'))));
    file.checkDevice(root);
    file.checkAddresses();
    return file.faults;
  }

  private void add(String text, String cure) {
    faults.add(new Fault(text, cure));
  }

  private void read(List<String> words) {
    if (words.isEmpty()) {
      return;
    }
    String name = words.get(0).toLowerCase(Locale.ROOT);
    int arguments = name.equals("map") ? 2 : 1;
    if (AFTER_0_9_2.contains(name)) {
      add("tayga 0.9.2 does not know " + name, "with that version, remove the line");
    } else if (!DIRECTIVES.contains(name)) {
      add("unknown directive '" + name + "'" + Spelling.hint(name, DIRECTIVES), "correct the line");
    } else if (words.size() != 1 + arguments) {
      add(name + " takes " + (arguments == 1 ? "one value" : "two values"), "correct the line");
    } else if (values.putIfAbsent(name, words.get(1)) != null && !name.equals("map")) {
      add(name + " is given twice", "remove one line");
    }
  }

  private void checkDevice(File root) {
    String device = values.get("tun-device");
    if (device == null || !Endpoint.isDeviceName(device)) {
      add("no tun-device names a device, in at most 15 characters", "write: tun-device nat64");
    }
    if (!FileStamp.of(new File(root, "dev/net/tun")).exists()) {
      add("there is no /dev/net/tun", "run: modprobe tun");
    }
    String folder = values.get("data-dir");
    if (folder != null && !folder.startsWith("/")) {
      add("data-dir is no absolute path", "write: data-dir /var/spool/tayga");
    }
  }

  private void checkAddresses() {
    Address ipv4 =
        Address.parse(values.getOrDefault("ipv4-addr", "")).filter(Address::isIpv4).orElse(null);
    if (ipv4 == null) {
      add(
          "no ipv4-addr gives tayga an IPv4 address",
          "write one from the pool, such as: ipv4-addr 192.168.255.1");
    }
    String pool = values.get("dynamic-pool");
    if (pool != null
        && Prefix.parse(pool)
            .filter(
                network ->
                    network.network().isIpv4()
                        && network.length() < 32
                        && pool.equals(network.toString()))
            .isEmpty()) {
      add(
          "dynamic-pool " + pool + " is no IPv4 network",
          "write one such as: dynamic-pool 192.168.255.0/24");
    }
    Nat64Prefix prefix = Nat64Prefix.parse(values.getOrDefault("prefix", "")).orElse(null);
    if (prefix == null && (values.containsKey("prefix") || !values.containsKey("map"))) {
      add(
          "no prefix gives an IPv6 network of length 32, 40, 48, 56, 64 or 96",
          "write one such as: prefix 64:ff9b::/96");
    } else if (prefix != null && LOCAL_USE.contains(prefix.prefix().network())) {
      add(
          "tayga 0.9.2 takes no prefix in " + LOCAL_USE,
          "with that version, write: prefix 64:ff9b::/96");
    }
    checkOwnIpv6(prefix, ipv4);
  }

  private void checkOwnIpv6(@Nullable Nat64Prefix prefix, @Nullable Address ipv4) {
    String text = values.get("ipv6-addr");
    Address ipv6 =
        text == null ? null : Address.parse(text).filter(address -> !address.isIpv4()).orElse(null);
    if (text != null && ipv6 == null) {
      add("ipv6-addr " + text + " is no IPv6 address", ADD_IPV6_ADDR);
    } else if (ipv6 != null
        && (Nat64Prefix.WELL_KNOWN.prefix().contains(ipv6)
            || (prefix != null && prefix.prefix().contains(ipv6)))) {
      add("ipv6-addr lies in a NAT64 prefix", ADD_IPV6_ADDR);
    } else if (ipv6 == null
        && prefix != null
        && prefix.isWellKnown()
        && ipv4 != null
        && !prefix.mayRepresent(ipv4)) {
      add("with " + prefix + " and a private ipv4-addr, it needs an ipv6-addr", ADD_IPV6_ADDR);
    }
  }
}
