package gate64.zones;

import gate64.domains.SuffixMap;
import gate64.stage.Answer;
import gate64.stage.Query;
import gate64.stage.Resolver;
import gate64.time.Clock;
import gate64.wire.ExtendedError;
import gate64.wire.Name;
import gate64.wire.Rcodes;
import gate64.wire.ResourceRecord;
import gate64.wire.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The stage that answers LAN names and locally served zones. The longest suffix wins. */
public final class LocalNames implements Resolver {
  private final ZoneRules rules;
  private final SuffixMap<Zone> zones = new SuffixMap<>();
  private final Clock clock;
  private final Resolver next;
  private LanHosts hosts = LanHosts.NONE;

  public LocalNames(ZoneRules rules, Clock clock, Resolver next) {
    this.rules = rules;
    this.clock = clock;
    this.next = next;
    // On a tie the later one wins, so configuration beats built-ins.
    if (rules.builtInEnabled()) {
      List<Name> builtIn = new ArrayList<>(BuiltInZones.ALL);
      builtIn.removeAll(rules.disabled());
      add(builtIn, Zone.Kind.BUILT_IN);
    }
    add(rules.lanDomain() == null ? List.of() : List.of(rules.lanDomain()), Zone.Kind.CONFIGURED);
    add(rules.localDomains(), Zone.Kind.CONFIGURED);
    add(rules.forwardedDomains(), Zone.Kind.FORWARDED);
  }

  private void add(List<Name> apexes, Zone.Kind kind) {
    for (Name apex : apexes) {
      zones.put(apex, new Zone(apex, kind));
    }
  }

  public boolean setHosts(LanHosts hosts) {
    boolean changed = hosts != this.hosts;
    this.hosts = hosts;
    return changed;
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    Answer answer = answer(query);
    if (answer == null) {
      next.resolve(query, callback);
    } else if (query.dnsClass() == Types.CLASS_IN || query.dnsClass() == Types.CLASS_ANY) {
      callback.accept(answer);
    } else {
      callback.accept(
          Answer.failure(
              query, Rcodes.REFUSED, ExtendedError.NOT_SUPPORTED, "local names are in class IN"));
    }
  }

  private @Nullable Answer answer(Query query) {
    Name name = query.name();
    Zone zone = zones.find(name);
    // Whatever a LAN host calls itself, top-level domains must keep working for validators.
    if (zone == null && name.isSingleLabel() && asksForDelegation(query.type())) {
      return null;
    }
    List<ResourceRecord> records = hosts.recordsOf(name, clock);
    if (!records.isEmpty()) {
      return Zone.answerWith(
          query, records, ResourceRecord.soa(zone == null ? name : zone.apex(), LanHosts.TTL));
    }
    if (zone != null) {
      return zone.forwards(query) ? null : zone.answer(query, rules, hosts.hasNamesBelow(name));
    }
    if (rules.domainNeeded() && name.isSingleLabel()) {
      // NODATA, as NXDOMAIN would deny everything below a top-level domain (RFC 8020).
      return Answer.local(query, List.of(), ResourceRecord.soa(name, LanHosts.TTL));
    }
    return null;
  }

  private static boolean asksForDelegation(int type) {
    return type == Types.DS || type == Types.DNSKEY || type == Types.NS || type == Types.SOA;
  }
}
