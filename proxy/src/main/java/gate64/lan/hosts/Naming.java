package gate64.lan.hosts;

import gate64.dns.address.Address;
import gate64.dns.wire.Name;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The names to which a line of a hosts or lease file answers.
 *
 * @param ranges addresses that have another domain than the general one
 */
public record Naming(Style style, @Nullable Name domain, List<DomainRange> ranges, int ttl) {
  /** How a name and the domain combine. */
  public enum Style {
    /** gate64's own: with and without the domain, whichever way it is written. */
    OWN,
    AS_WRITTEN,
    /** A name of one label also answers under the domain. */
    EXPANDED,
    /** A name of one label answers under the domain alone. */
    QUALIFIED
  }

  /** dnsmasq's domain=NAME,FIRST,LAST. */
  public record DomainRange(Name domain, Address first, Address last) {
    boolean contains(Address address) {
      byte[] bytes = address.toBytes();
      return address.length() == first.length()
          && Arrays.compareUnsigned(first.toBytes(), bytes) <= 0
          && Arrays.compareUnsigned(bytes, last.toBytes()) <= 0;
    }
  }

  /** Its TTL is 0, as in dnsmasq: a lease may change at any moment. */
  public static Naming own(@Nullable Name domain) {
    return new Naming(Style.OWN, domain, List.of(), 0);
  }

  boolean isOwn() {
    return style == Style.OWN;
  }

  /** Differs for any two that name a host differently. */
  @Override
  public String toString() {
    StringBuilder text =
        new StringBuilder(style + " " + ttl + " " + (domain == null ? "" : domain));
    for (DomainRange range : ranges) {
      text.append(" " + range.domain() + "," + range.first() + "," + range.last());
    }
    return text.toString();
  }

  /** The name less the domain, where the two are the same host. */
  Name shortened(Name name) {
    return isOwn() && name.parent().equals(domain) ? name.firstLabel() : name;
  }

  /** The first is the one for reverse lookups. */
  List<Name> namesOf(Name written, Address address) {
    Name suffix = domain;
    for (DomainRange range : ranges) {
      suffix = range.contains(address) ? range.domain() : suffix;
    }
    if (suffix == null
        || style == Style.AS_WRITTEN
        || !written.isSingleLabel()
        || (isOwn() && written.equals(domain))) {
      return List.of(written);
    }
    Name qualified = written.under(suffix).orElse(written);
    return style == Style.QUALIFIED ? List.of(qualified) : List.of(qualified, written);
  }
}
