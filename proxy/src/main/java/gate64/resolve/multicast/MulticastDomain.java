package gate64.resolve.multicast;

import gate64.dns.domains.BuiltInZones;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import java.util.List;
import java.util.function.Consumer;

/**
 * The stage that denies the SOA of "local", whatever the rules and the servers say. Given one,
 * nss-mdns and Apple's systems stop using multicast DNS (RFC 6762 section 22.1).
 */
public final class MulticastDomain implements Resolver {
  private final Resolver next;

  public MulticastDomain(Resolver next) {
    this.next = next;
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    if ((query.type() != Types.SOA && query.type() != Types.ANY)
        || !query.name().equals(BuiltInZones.LOCAL)) {
      next.resolve(query, callback);
      return;
    }
    // Names below it may exist, and NXDOMAIN would deny those too (RFC 8020).
    next.resolve(
        query,
        answer ->
            callback.accept(
                answer.rcode() == Rcodes.NXDOMAIN || answer.isFailure()
                    ? answer
                    : Answer.local(query, List.of(), ResourceRecord.soa(Name.ROOT, 0))));
  }
}
