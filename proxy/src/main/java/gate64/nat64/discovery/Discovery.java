package gate64.nat64.discovery;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.domains.Ipv4OnlyArpa;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.wire.AliasChain;
import gate64.dns.wire.Bytes;
import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import gate64.system.time.Clock;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/**
 * What one server said when asked for its NAT64 prefixes (RFC 7050 section 3).
 *
 * @param addresses the AAAA data, in the order received
 * @param ttl for how many seconds this holds
 */
public record Discovery(
    Outcome outcome, List<Nat64Prefix> prefixes, List<Address> addresses, int ttl) {
  /** How the AAAA query ended. */
  public enum Outcome {
    FOUND,
    /** Addresses without a well-known one inside: a captive portal, or another format. */
    HIJACKED,
    NEGATIVE,
    FAILED
  }

  private static final int TTL_WITHOUT_SOA = 60;

  /** Its addresses that are the prefix with a well-known IPv4 address, of which there are two. */
  public List<Address> addressesIn(Nat64Prefix prefix) {
    List<Address> found =
        addresses.stream()
            .filter(prefix.prefix()::contains)
            .filter(address -> Ipv4OnlyArpa.ADDRESSES.contains(prefix.extract(address)))
            .toList();
    return found.subList(0, Math.min(found.size(), Ipv4OnlyArpa.ADDRESSES.size()));
  }

  /** The query has CD clear, or a DNS64 would not synthesize. */
  public static void ask(Resolver server, Name name, Clock clock, Consumer<Discovery> callback) {
    server.resolve(
        Query.own(name, Types.AAAA, false, clock.millis()),
        answer -> callback.accept(read(name, answer)));
  }

  public static Discovery read(Name name, Answer answer) {
    List<ResourceRecord> records = answer.sections().answer();
    AliasChain chain = AliasChain.follow(name, records);
    List<Address> addresses = new ArrayList<>();
    int ttl = chain.limitTtl(Integer.MAX_VALUE);
    for (ResourceRecord record : chain.recordsAtEnd(records, Types.AAAA)) {
      addresses.add(record.address());
      ttl = Math.min(ttl, record.ttl());
    }
    if (answer.isFailure() || addresses.isEmpty()) {
      return new Discovery(
          answer.isFailure() ? Outcome.FAILED : Outcome.NEGATIVE,
          List.of(),
          List.of(),
          answer.negativeTtl(TTL_WITHOUT_SOA));
    }
    Set<Nat64Prefix> prefixes = new LinkedHashSet<>();
    for (Address address : addresses) {
      prefixOf(address, addresses).ifPresent(prefixes::add);
    }
    return new Discovery(
        prefixes.isEmpty() ? Outcome.HIJACKED : Outcome.FOUND,
        List.copyOf(prefixes),
        addresses,
        ttl);
  }

  /**
   * Longest first: the real embedding is the last one, and what looks like an earlier one is part
   * of the prefix. If its bits occur twice, the other well-known address has to confirm the place.
   */
  private static Optional<Nat64Prefix> prefixOf(Address address, List<Address> all) {
    for (int i = Nat64Prefix.LENGTHS.size() - 1;
        i >= 0 && Nat64Prefix.hasEmbeddedForm(address);
        i--) {
      Nat64Prefix prefix =
          Nat64Prefix.of(new Prefix(address, Nat64Prefix.LENGTHS.get(i))).orElse(null);
      int which = prefix == null ? -1 : Ipv4OnlyArpa.ADDRESSES.indexOf(prefix.extract(address));
      if (prefix != null && which >= 0) {
        byte[] prefixBytes = Arrays.copyOf(address.toBytes(), prefix.prefix().length() / 8);
        boolean twice =
            Bytes.occurrences(prefixBytes, Ipv4OnlyArpa.ADDRESSES.get(which).toBytes()) > 0;
        return !twice || all.contains(prefix.embed(Ipv4OnlyArpa.ADDRESSES.get(1 - which)))
            ? Optional.of(prefix)
            : Optional.empty();
      }
    }
    return Optional.empty();
  }
}
