package gate64.dns.rules;

import gate64.dns.address.Address;
import gate64.dns.domains.DomainPattern;
import gate64.dns.text.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One address option: /DOMAIN/.../ and then an address, # or nothing. */
public record AddressRule(List<DomainPattern> patterns, String target, List<Rule> rules) {
  public static Optional<AddressRule> parse(String text) {
    int split = text.lastIndexOf('/');
    if (!text.startsWith("/") || split == 0) {
      return Optional.empty();
    }
    List<DomainPattern> patterns = new ArrayList<>();
    for (String part : Text.split(text.substring(1, split), '/')) {
      DomainPattern pattern = DomainPattern.parse(part).orElse(null);
      if (pattern == null) {
        return Optional.empty();
      }
      patterns.add(pattern);
    }
    String target = text.substring(split + 1);
    String canonical = Address.parse(target).map(Address::toString).orElse(target);
    return Rule.parseAddress(target, true)
        .map(rules -> new AddressRule(patterns, canonical, rules));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof AddressRule && toString().equals(other.toString());
  }

  @Override
  public int hashCode() {
    return toString().hashCode();
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder("/");
    for (DomainPattern pattern : patterns) {
      text.append(pattern).append('/');
    }
    return text.append(target).toString();
  }
}
