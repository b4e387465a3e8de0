package gate64.dns.domains;

import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A domain as it stands between dnsmasq's slashes.
 *
 * @param labelEnding null for the domain and all below it. Otherwise the pattern covers the names
 *     one label below the domain whose label ends so, and all below those.
 */
public record DomainPattern(Name domain, @Nullable String labelEnding) {
  public static final DomainPattern ALL = of(Name.ROOT);

  /** Names of one label, which dnsmasq writes as //. */
  public static final DomainPattern PLAIN_NAMES = new DomainPattern(Name.ROOT, "");

  public static DomainPattern of(Name domain) {
    return new DomainPattern(domain, null);
  }

  /** Reads x.example, .x.example, *.x.example, *x.example, # or nothing. */
  public static Optional<DomainPattern> parse(String text) {
    if (text.isEmpty()) {
      return Optional.of(PLAIN_NAMES);
    }
    if (text.equals("#") || text.equals("*")) {
      return Optional.of(ALL);
    }
    if (text.startsWith("*")) {
      String ending = Text.before(text, '.').substring(1).toLowerCase(Locale.ROOT);
      return name("x" + text.substring(1)).map(name -> new DomainPattern(name.parent(), ending));
    }
    int start = 0;
    while (text.startsWith(".", start)) {
      start++;
    }
    return start == text.length()
        ? Optional.of(ALL)
        : name(text.substring(start)).map(DomainPattern::of);
  }

  /** Like dnsmasq, this takes other alphabets too. */
  public static Optional<Name> name(String text) {
    Optional<Name> name = Name.parse(text);
    return name.isPresent() ? name : Name.parse(Punycode.toAscii(text));
  }

  public boolean isAll() {
    return labelEnding == null && domain.isRoot();
  }

  boolean isPlainNames() {
    return "".equals(labelEnding) && domain.isRoot();
  }

  @Override
  public String toString() {
    if (labelEnding == null) {
      return isAll() ? "#" : domain.toString();
    }
    return isPlainNames() ? "" : "*" + labelEnding + (domain.isRoot() ? "" : "." + domain);
  }
}
