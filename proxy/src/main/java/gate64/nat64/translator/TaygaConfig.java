package gate64.nat64.translator;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.text.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a tayga configuration file says. That the file exists proves nothing. */
public record TaygaConfig(
    String device,
    @Nullable Nat64Prefix prefix,
    @Nullable Prefix pool,
    @Nullable Address ipv6Address,
    boolean hasClatAddress) {
  // RFC 7335: the addresses of a CLAT.
  static final Prefix CLAT_NETWORK = new Prefix(Address.of("192.0.0.0"), 29);

  public boolean isNat64() {
    return prefix != null && pool != null && !hasClatAddress;
  }

  public static TaygaConfig parse(String text) {
    Map<String, String> values = new HashMap<>();
    List<String> addresses = new ArrayList<>();
    Text.forEachLine(
        text,
        line -> {
          List<String> words = Text.words(Text.before(line, '#'));
          if (words.size() >= 2) {
            String keyword = words.get(0).toLowerCase(Locale.ROOT);
            values.putIfAbsent(keyword, words.get(1));
            if (keyword.equals("ipv4-addr") || keyword.equals("map")) {
              addresses.add(Text.before(words.get(1), '/'));
            }
          }
        });
    boolean clat = false;
    for (String address : addresses) {
      clat |= Address.parse(address).filter(CLAT_NETWORK::contains).isPresent();
    }
    String device = values.getOrDefault("tun-device", "");
    return new TaygaConfig(
        Endpoint.isDeviceName(device) ? device : "",
        Nat64Prefix.parse(values.getOrDefault("prefix", "")).orElse(null),
        Prefix.parse(values.getOrDefault("dynamic-pool", "")).orElse(null),
        Address.parse(values.getOrDefault("ipv6-addr", "")).orElse(null),
        clat);
  }
}
