package gate64.resolve.privacy;

import gate64.dns.address.Address;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The stage that keeps the names of private networks from the Internet. No public resolver can know
 * them, and they tell what devices a home has.
 */
public final class PrivateNames implements Resolver {
  // RFC 6762 appendix G, and RFC 9476 for alt.
  private static final List<Name> DOMAINS =
      List.of(
          Name.of("lan"), Name.of("home"), Name.of("corp"), Name.of("internal"), Name.of("alt"));

  private final Predicate<Query> hasServer;
  private final Resolver next;

  /**
   * @param hasServer whether there is a server that may be asked for a private name
   */
  public PrivateNames(Predicate<Query> hasServer, Resolver next) {
    this.hasServer = hasServer;
    this.next = next;
  }

  /** A validator needs the root's word on a top-level domain, and that gives nothing away. */
  public static boolean isPrivate(Query query) {
    int type = query.type();
    if (query.name().isSingleLabel()) {
      return type == Types.A
          || type == Types.AAAA
          || type == Types.ANY
          || Types.isServiceBinding(type);
    }
    return domainOf(query.name()) != null;
  }

  private static @Nullable Name domainOf(Name name) {
    for (int i = 0; i < DOMAINS.size(); i++) {
      if (name.isAtOrBelow(DOMAINS.get(i))) {
        return DOMAINS.get(i);
      }
    }
    return null;
  }

  /** Whether it is the resolver of a private network. */
  public static boolean mayAsk(ServerAddress server) {
    if (server.isEncrypted()) {
      return false;
    }
    Address address = server.endpoint().address().unmapped();
    return address.isPrivate()
        || address.isLoopback()
        || address.isUnspecified()
        || address.isIpv6LinkLocal()
        || (address.isIpv4() && address.octet(0) == 169 && address.octet(1) == 254);
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    if (!isPrivate(query) || hasServer.test(query)) {
      next.resolve(query, callback);
      return;
    }
    Name domain = domainOf(query.name());
    // One label gets NODATA, as NXDOMAIN would deny all below a top-level domain (RFC 8020).
    callback.accept(
        domain == null || query.name().isSingleLabel()
            ? Answer.local(query, List.of(), ResourceRecord.soa(query.name(), 0))
            : Answer.localNameError(query, ResourceRecord.soa(domain, 0)));
  }
}
