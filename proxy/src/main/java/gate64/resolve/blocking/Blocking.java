package gate64.resolve.blocking;

import gate64.dns.address.Prefix;
import gate64.dns.domains.DomainSet;
import gate64.dns.domains.SuffixMap;
import gate64.dns.wire.AliasChain;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.RecordCursor;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.report.activity.Source;
import gate64.report.status.Json;
import gate64.resolve.dns64.Ipv4Only;
import gate64.resolve.stage.Answer;
import gate64.resolve.stage.Query;
import gate64.resolve.stage.Resolver;
import java.io.File;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The stage that denies listed names, and names whose aliases lead to one. Its NXDOMAIN also ends
 * DNS64 (RFC 6147 section 5.1.2).
 */
public final class Blocking implements Resolver {
  // Short, so that a name works soon after the owner has allowed it.
  private static final int TTL = 10;
  // Firefox's DNS over HTTPS, and Apple's Private Relay.
  private static final List<String> CANARIES =
      List.of("use-application-dns.net", "mask.icloud.com", "mask-h2.icloud.com");

  private final BlockingRules rules;
  private final BlockLists lists;
  private final SuffixMap<Name> allowed;
  private final SuffixMap<String> denied = new SuffixMap<>();
  private final Resolver next;
  private final Map<String, DomainSet> hostsLists;

  /**
   * @param hostsLists the exact names that hosts files block, by the path of each file
   * @param spared domains, such as the LAN's, that are treated as allowed
   */
  public Blocking(
      BlockingRules rules,
      BlockLists lists,
      Map<String, DomainSet> hostsLists,
      List<Name> spared,
      Resolver next) {
    this.rules = rules;
    this.lists = lists;
    this.hostsLists = hostsLists;
    this.next = next;
    List<Name> never = new ArrayList<>(rules.allow());
    never.addAll(spared);
    never.add(Ipv4Only.NAME);
    allowed = SuffixMap.of(never);
    for (String canary : rules.enabled() && rules.canaries() ? CANARIES : List.<String>of()) {
      denied.put(Name.of(canary), "the option canaries");
    }
    for (Name domain : rules.enabled() ? rules.deny() : List.<Name>of()) {
      denied.put(domain, "the option deny");
    }
  }

  /** Whether this query's client sees no blocking. */
  public boolean exempts(Query query) {
    return Prefix.anyContains(rules.exemptClients(), query.client());
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    if (isIdle() || exempts(query) || allowed.covers(query.name())) {
      next.resolve(query, callback);
      return;
    }
    String list = listing(query.name(), query.name(), List.of());
    if (list == null) {
      next.resolve(query, answer -> callback.accept(checkAliases(query, answer)));
    } else {
      callback.accept(denial(query, "listed in " + list));
    }
  }

  private boolean isIdle() {
    return hostsLists.isEmpty()
        && (!rules.enabled()
            || (lists.entries().isEmpty() && rules.deny().isEmpty() && !rules.canaries()));
  }

  /** An exception for the name asked, or for an alias on the way, also lifts a list's block. */
  private @Nullable String listing(Name name, Name asked, List<ResourceRecord> way) {
    String option = denied.find(name);
    if (option != null) {
      return option;
    }
    for (Map.Entry<String, DomainSet> hosts : hostsLists.entrySet()) {
      if (hosts.getValue().marksOf(name) != 0) {
        return new File(hosts.getKey()).getName();
      }
    }
    String list = rules.enabled() ? lists.listing(name) : null;
    boolean lifted = list == null || lists.excepts(asked);
    for (int i = 0; i < way.size() && !lifted; i++) {
      lifted = lists.excepts(way.get(i).target());
    }
    return lifted ? null : list;
  }

  private Answer checkAliases(Query query, Answer answer) {
    if (!hasAlias(answer)) {
      return answer;
    }
    List<ResourceRecord> way =
        AliasChain.follow(query.name(), answer.sections().answer()).aliases();
    for (int i = 0; i < way.size() && !allowed.covers(way.get(i).target()); i++) {
      Name target = way.get(i).target();
      String list = listing(target, query.name(), way.subList(0, i + 1));
      if (list != null) {
        return denial(query, "listed in " + list + ", through its alias " + target);
      }
    }
    return answer;
  }

  /** This spares most answers from being decoded. */
  private static boolean hasAlias(Answer answer) {
    for (RecordCursor record = new RecordCursor(answer.message()); record.next(); ) {
      if (record.type() == Types.CNAME) {
        return true;
      }
    }
    return false;
  }

  private static Answer denial(Query query, String reason) {
    Sections sections = Sections.negative(ResourceRecord.soa(query.name().parent(), TTL));
    return Answer.of(query, Rcodes.NXDOMAIN, sections, Source.BLOCKED)
        .withErrors(ExtendedError.BLOCKED.option(reason));
  }

  /** The value of the status file's key "blocking". */
  public Map<String, Object> status(long epochSeconds) {
    List<Object> entries = new ArrayList<>();
    long names = 0;
    for (BlockLists.Entry state : lists.entries()) {
      BlockList list = state.list();
      long age = Math.max(0, epochSeconds - state.modifiedSeconds());
      Object shownAge = list == BlockList.NONE ? Json.NULL : age;
      entries.add(entry(state.source(), list.names(), list.skipped(), shownAge, state.problem()));
      names += list.names();
    }
    for (Map.Entry<String, DomainSet> hosts : hostsLists.entrySet()) {
      int size = hosts.getValue().size();
      entries.add(entry(ListSource.of(new File(hosts.getKey())), size, 0, Json.NULL, ""));
      names += size;
    }
    Map<String, Object> status = new LinkedHashMap<>();
    status.put("enabled", rules.enabled());
    status.put("names", names);
    status.put("lists", entries);
    return status;
  }

  private static Object entry(
      ListSource source, int names, int skipped, Object age, String problem) {
    Map<String, Object> entry = new LinkedHashMap<>();
    entry.put("name", source.name());
    entry.put("file", source.file());
    entry.put("url", source.url());
    entry.put("names", names);
    entry.put("skipped", skipped);
    entry.put("age_seconds", age);
    entry.put("problem", problem);
    return entry;
  }
}
