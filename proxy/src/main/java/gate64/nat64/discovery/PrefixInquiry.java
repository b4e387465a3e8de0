package gate64.nat64.discovery;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.domains.Ipv4OnlyArpa;
import gate64.dns.domains.ReverseNames;
import gate64.dns.domains.SuffixMap;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.servers.ServerAddress;
import gate64.dns.text.Text;
import gate64.dns.wire.AliasChain;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import gate64.dnssec.TrustAnchors;
import gate64.dnssec.Validator;
import gate64.system.Platform;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The questions of RFC 7050 to one server. Its methods wait for the answers. */
public final class PrefixInquiry {
  private static final int MAX_NAMES = 4;

  private final ServerAddress server;
  private final Resolver resolver;
  private final Platform platform;
  private final Consumer<String> remarks;

  public PrefixInquiry(
      ServerAddress server, Resolver resolver, Platform platform, Consumer<String> remarks) {
    this.server = server;
    this.resolver = resolver;
    this.platform = platform;
    this.remarks = remarks;
  }

  private Answer ask(Name name, int type) {
    return ask(Query.own(name, type, false, platform.clock().millis()));
  }

  private Answer ask(Query query) {
    return await(callback -> resolver.resolve(query, callback));
  }

  private Answer await(Consumer<Consumer<Answer>> work) {
    CompletableFuture<Answer> answer = new CompletableFuture<>();
    platform.onLoop(() -> work.accept(answer::complete));
    return answer.join();
  }

  private static List<ResourceRecord> records(Answer answer, Name name, int type) {
    List<ResourceRecord> all = answer.sections().answer();
    return AliasChain.follow(name, all).recordsAtEnd(all, type);
  }

  /** Section 3. */
  public Discovery discover(Name name) {
    Answer aaaa = ask(name, Types.AAAA);
    Discovery found = Discovery.read(name, aaaa);
    if (found.outcome() == Discovery.Outcome.HIJACKED) {
      remarks.accept(
          server
              + " gave addresses for "
              + name
              + " that hold no well-known IPv4 address; ignoring them as hijacked");
    } else if (found.outcome() != Discovery.Outcome.FOUND) {
      Answer a = ask(name, Types.A);
      if (!records(a, name, Types.A).isEmpty()) {
        remarks.accept(
            aaaa.isFailure()
                ? failure("the AAAA lookup of " + name, aaaa) + ", though the name has A records"
                : server + " is no DNS64: it has A records for " + name + ", but gave no AAAA");
      } else {
        String said =
            a.source() == Source.LOCAL
                ? "the server is silent or unreachable"
                : "it said "
                    + Rcodes.name(a.rcode())
                    + " without records, so the name may be filtered";
        remarks.accept("no answer from " + server + " for " + name + ": " + said);
      }
    }
    return found;
  }

  /** Section 3.1.2. */
  public boolean validate(
      Nat64Prefix prefix, List<Address> addresses, @Nullable PrefixTrust trust) {
    String obstacle =
        trust == null ? "no --trust domain was given" : obstacle(prefix, addresses, trust);
    if (obstacle != null) {
      remarks.accept(prefix + " is not validated: " + obstacle);
    }
    return obstacle == null;
  }

  private @Nullable String obstacle(
      Nat64Prefix prefix, List<Address> addresses, PrefixTrust trust) {
    if (prefix.isWellKnown()) {
      return "the well-known prefix belongs to no domain (RFC 7050 section 3.1)";
    }
    List<String> failures = new ArrayList<>();
    Set<Name> names = translatorNames(addresses, failures);
    String obstacle = "its translator, " + Text.join(names) + ", is not in a trusted domain";
    if (names.isEmpty()) {
      obstacle = failures.isEmpty() ? "no PTR record names its translator" : failures.get(0);
    }
    names.removeIf(name -> !SuffixMap.of(trust.domains()).covers(name));
    for (Name name : List.copyOf(names).subList(0, Math.min(names.size(), MAX_NAMES))) {
      obstacle = whyUnconfirmed(name, addresses, trust.anchors());
      if (obstacle == null) {
        remarks.accept(
            prefix + " is validated: " + name + " is trusted, and its signed AAAA record matches");
        return null;
      }
    }
    return obstacle;
  }

  /** Null if the name has a matching AAAA record for which DNSSEC vouches. */
  private @Nullable String whyUnconfirmed(
      Name name, List<Address> addresses, TrustAnchors anchors) {
    Query query = Query.own(name, Types.AAAA, true, platform.clock().millis());
    Answer said = ask(query.withDnssec(true, true));
    if (said.isFailure()) {
      return failure("the AAAA lookup of " + name, said);
    }
    Answer answer =
        await(
            callback ->
                new Validator(anchors, any -> true, platform)
                    .validate(query, said, resolver, callback));
    if (answer.isFailure()) {
      return "DNSSEC validation of " + name + " failed: " + ExtendedError.textOf(answer.errors());
    }
    if (records(answer, name, Types.AAAA).stream()
        .noneMatch(record -> addresses.contains(record.address()))) {
      return "no AAAA record of " + name + " matches it";
    }
    return answer.has(Header.AD)
        ? null
        : "the AAAA record of " + name + " matches, but its zone is not signed";
  }

  private String failure(String lookup, Answer answer) {
    if (answer.source() == Source.LOCAL) {
      return lookup + " got no usable answer from " + server;
    }
    return lookup
        + " got "
        + Rcodes.name(answer.rcode())
        + " from "
        + server
        + (answer.failedValidation() ? ", which says that DNSSEC validation failed" : "");
  }

  private Set<Name> translatorNames(List<Address> addresses, List<String> failures) {
    Set<Name> names = new LinkedHashSet<>();
    for (Address address : addresses) {
      Name reverse = ReverseNames.of(address);
      Answer answer = ask(reverse, Types.PTR);
      if (answer.isFailure()) {
        failures.add(failure("the PTR lookup of " + address, answer));
      }
      for (ResourceRecord pointer : records(answer, reverse, Types.PTR)) {
        names.add(pointer.target());
      }
    }
    // What a DNS64 of RFC 8880 answers when the operator has named no translator.
    names.remove(Ipv4OnlyArpa.NAME);
    return names;
  }

  /** Section 3.2: the operator's server for connectivity checks, never a well-known address. */
  public Optional<Address> findCheckServer(Nat64Prefix prefix, List<Address> addresses) {
    List<String> failures = new ArrayList<>();
    for (Name name : prefix.isWellKnown() ? Set.<Name>of() : translatorNames(addresses, failures)) {
      Answer answer = ask(name, Types.A);
      if (answer.isFailure()) {
        failures.add(failure("the A lookup of " + name, answer));
      }
      for (ResourceRecord record : records(answer, name, Types.A)) {
        if (!Ipv4OnlyArpa.ADDRESSES.contains(record.address())) {
          return Optional.of(record.address());
        }
      }
    }
    remarks.accept(
        prefix
            + " is not checked: "
            + (failures.isEmpty() ? "the network names no server for that" : failures.get(0))
            + "; give a server with --check IPV4");
    return Optional.empty();
  }
}
