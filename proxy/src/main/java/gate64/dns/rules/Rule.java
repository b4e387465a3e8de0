package gate64.dns.rules;

import gate64.dns.address.Address;
import gate64.dns.servers.ServerAddress;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What one line says about a domain.
 *
 * @param own whether it is from gate64's file. The others follow dnsmasq's meaning.
 * @param list the name of the add-on's block list in which it stands, or empty
 */
public record Rule(
    Kind kind,
    boolean own,
    @Nullable Address address,
    @Nullable ServerAddress server,
    String list) {
  /** Of a domain's rules, the kind that stands first here wins. */
  public enum Kind {
    /** Answers queries for its family, and leaves the others to further rules. */
    ADDRESS,
    OWN_SERVER,
    /** Something that only dnsmasq can do. */
    DNSMASQ,
    DEFAULT_SERVERS,
    SERVER,
    LAN_DOMAIN,
    /** Nothing exists here but local names. */
    DENIAL,
    /** RFC 6303 section 3. */
    BUILT_IN
  }

  public static Rule of(Kind kind, boolean own) {
    return new Rule(kind, own, null, null, "");
  }

  public static Rule server(ServerAddress server, boolean own) {
    return new Rule(own ? Kind.OWN_SERVER : Kind.SERVER, own, null, server, "");
  }

  /** The rules for the end of an address line: an address, # for zeros, or nothing. */
  public static Optional<List<Rule>> parseAddress(String text, boolean own) {
    if (text.isEmpty()) {
      return Optional.of(List.of(of(Kind.DENIAL, own)));
    }
    if (text.equals("#")) {
      return Optional.of(
          List.of(address(new Address(new byte[4]), own), address(new Address(new byte[16]), own)));
    }
    return Address.parse(text).map(address -> List.of(address(address, own)));
  }

  private static Rule address(Address address, boolean own) {
    return new Rule(Kind.ADDRESS, own, address, null, "");
  }

  /** The same as a line of that block list, if it leads nowhere. */
  public Rule inList(String name) {
    boolean blocks = kind == Kind.DENIAL || (address != null && address.isUnspecified());
    return blocks ? new Rule(kind, own, address, server, name) : this;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Rule that
        && kind == that.kind
        && own == that.own
        && list.equals(that.list)
        && Objects.equals(address, that.address)
        && Objects.equals(server, that.server);
  }

  @Override
  public int hashCode() {
    return Objects.hash(kind, address, server);
  }
}
