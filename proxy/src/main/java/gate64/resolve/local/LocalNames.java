package gate64.resolve.local;

import gate64.dns.address.Address;
import gate64.dns.domains.BuiltInZones;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.rules.DomainRules;
import gate64.dns.rules.Rule;
import gate64.dns.rules.Verdict;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import gate64.lan.hosts.LanHosts;
import gate64.system.net.Interfaces;
import gate64.system.time.Clock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The stage that answers LAN names, address rules and local zones. A host beats every rule. */
public final class LocalNames implements Resolver {
  /** What dnsmasq's set-up adds to this stage, beside its rules and hosts. */
  public interface DnsmasqNames {
    /** Whether address queries for names of one label stay local. */
    boolean needsDomain();

    boolean localises();

    /** The TTL of the answers that its rules give. */
    int localTtl();

    /**
     * Asks dnsmasq if it has records that only it can give. False if the query is not for those.
     */
    boolean answersFromRecords(Query query, Consumer<Answer> callback);

    /** Gives our answer, unless a line or a file that gate64 cannot read overrules that. */
    void confirm(Query query, Verdict verdict, Answer answer, Consumer<Answer> callback);
  }

  private final ZoneRules settings;
  private final DomainRules rules;
  private final DnsmasqNames dnsmasq;
  private final Clock clock;
  private final Resolver next;
  // The names of other local records than hosts', and all their parents.
  private final Set<Name> otherNames = new HashSet<>();
  private final LanHosts hosts;
  private final Interfaces interfaces;

  public LocalNames(
      ZoneRules settings,
      DomainRules rules,
      Collection<Name> otherOwners,
      LanHosts hosts,
      Interfaces interfaces,
      DnsmasqNames dnsmasq,
      Clock clock,
      Resolver next) {
    this.settings = settings;
    this.rules = rules;
    this.hosts = hosts;
    this.interfaces = interfaces;
    this.dnsmasq = dnsmasq;
    this.clock = clock;
    this.next = next;
    for (Name owner : otherOwners) {
      LanHosts.addWithParents(owner, otherNames);
    }
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    if (dnsmasq.answersFromRecords(query, callback)) {
      return;
    }
    Verdict verdict = rules.decide(query);
    List<ResourceRecord> records = hosts.recordsOf(query.name(), clock);
    Answer fromHosts =
        Types.isServiceBinding(query.type())
            ? withoutBindings(query, verdict)
            : records.isEmpty() ? null : fromHosts(query, records, verdict);
    Answer answer = fromHosts != null ? fromHosts : fromRules(query, verdict, !records.isEmpty());
    if (answer == null) {
      next.resolve(query, new Existence(query, !records.isEmpty(), callback));
    } else if (query.dnsClass() != Types.CLASS_IN && query.dnsClass() != Types.CLASS_ANY) {
      callback.accept(
          Answer.failure(
              query, Rcodes.REFUSED, ExtendedError.NOT_SUPPORTED, "local names are in class IN"));
    } else if (fromHosts == null && isOpenToDnsmasq(verdict, answer)) {
      dnsmasq.confirm(query, verdict, answer, callback);
    } else {
      callback.accept(answer);
    }
  }

  /** Our file's overrides are final. Where we merely know no such host, dnsmasq may. */
  private static boolean isOpenToDnsmasq(Verdict verdict, Answer answer) {
    Rule.Kind kind = verdict.kind();
    return !verdict.rule().own()
        || (kind != Rule.Kind.ADDRESS
            && kind != Rule.Kind.DENIAL
            && !answer.hasAnswerRecords()
            && BuiltInZones.mayHaveHosts(verdict.apex()));
  }

  /** NODATA if the service is a host's, also as in _8443._https.host (RFC 9460 section 2.3). */
  private @Nullable Answer withoutBindings(Query query, Verdict verdict) {
    Name host = query.name();
    while (!host.isRoot() && host.lowerByteAt(1) == '_') {
      host = host.parent();
    }
    return hosts.recordsOf(host, clock).isEmpty()
        ? null
        : local(query, List.of(), verdict.isLocal() ? verdict.apex() : host);
  }

  /** Null if the query is for something else than the host's addresses. */
  private @Nullable Answer fromHosts(Query query, List<ResourceRecord> records, Verdict verdict) {
    List<ResourceRecord> asked = Zone.askedFor(query, records);
    boolean covered =
        isForAddress(query) || (query.name().isSingleLabel() && !isForDelegation(query));
    if (asked.isEmpty() && !(covered && hosts.isOwn(query.name()))) {
      return null;
    }
    if (settings.localise() || dnsmasq.localises()) {
      asked = Localisation.nearest(asked, query, settings.localise(), interfaces);
    }
    return local(query, asked, verdict.isLocal() ? verdict.apex() : query.name());
  }

  private @Nullable Answer fromRules(Query query, Verdict verdict, boolean isHost) {
    Name name = query.name();
    boolean plain = name.isSingleLabel() && !isForDelegation(query);
    if (verdict.kind() == Rule.Kind.ADDRESS) {
      return fromAddressRules(query, verdict);
    }
    if (verdict.isLocal()) {
      Zone zone = new Zone(verdict, settings);
      return zone.forwards(query)
          ? null
          : zone.answer(query, isHost || verdict.nameExists() || leadsToLocalNames(name));
    }
    if (plain && settings.domainNeeded() && verdict.apex().isRoot()) {
      // NODATA, as NXDOMAIN would deny everything below a top-level domain (RFC 8020).
      return local(query, List.of(), name);
    }
    if (plain
        && dnsmasq.needsDomain()
        && (isForAddress(query) || query.type() == Types.ANY)
        && verdict.kind() != Rule.Kind.OWN_SERVER) {
      return isHost || leadsToLocalNames(name)
          ? local(query, List.of(), name)
          : Answer.localNameError(query, soaOf(name));
    }
    return null;
  }

  private Answer fromAddressRules(Query query, Verdict verdict) {
    List<ResourceRecord> records = new ArrayList<>();
    for (Address address : verdict.addresses()) {
      records.add(
          ResourceRecord.address(
              query.name(), verdict.rule().own() ? 0 : dnsmasq.localTtl(), address));
    }
    return local(query, Zone.askedFor(query, records), verdict.apex());
  }

  private boolean leadsToLocalNames(Name name) {
    return otherNames.contains(name) || hosts.hasNamesBelow(name);
  }

  private static Answer local(Query query, List<ResourceRecord> records, Name apex) {
    return Answer.local(query, records, soaOf(apex));
  }

  private static ResourceRecord soaOf(Name apex) {
    return ResourceRecord.soa(BuiltInZones.soaOwner(apex), 0);
  }

  private static boolean isForAddress(Query query) {
    return query.type() == Types.A || query.type() == Types.AAAA;
  }

  /** Whatever a LAN host calls itself, top-level domains must keep working for validators. */
  private static boolean isForDelegation(Query query) {
    int type = query.type();
    return type == Types.DS || type == Types.DNSKEY || type == Types.NS || type == Types.SOA;
  }

  /** NXDOMAIN for a name that exists here would make clients deny its addresses too (RFC 8020). */
  private final class Existence implements Consumer<Answer> {
    private final Query query;
    private final boolean isHost;
    private final Consumer<Answer> callback;

    Existence(Query query, boolean isHost, Consumer<Answer> callback) {
      this.query = query;
      this.isHost = isHost;
      this.callback = callback;
    }

    @Override
    public void accept(Answer answer) {
      Name name = query.name();
      boolean wronglyDenied =
          answer.rcode() == Rcodes.NXDOMAIN
              && !(name.isSingleLabel() && isForDelegation(query))
              && (isHost || rules.givesAddress(name) || leadsToLocalNames(name));
      if (wronglyDenied) {
        callback.accept(local(query, List.of(), name));
      } else {
        // A lease ends without any file changing.
        callback.accept(isHost ? answer.repeatableUntil(query.receivedAt()) : answer);
      }
    }
  }
}
