package gate64.resolve.blocking;

import gate64.dns.wire.Name;
import gate64.lan.devices.Group;
import gate64.lists.BlockLists;
import gate64.lists.BlockingRules;
import gate64.lists.ListSetting;
import gate64.lists.ListSource;
import gate64.lists.format.Rank;
import gate64.system.time.Moment;
import gate64.system.time.Span;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Decides names for the devices of one group, or for those in none, while their state lasts. */
final class BlockingPolicy {
  // Firefox's DNS over HTTPS, and Apple's Private Relay.
  private static final List<Name> CANARIES =
      List.of(
          Name.of("use-application-dns.net"),
          Name.of("mask.icloud.com"),
          Name.of("mask-h2.icloud.com"));

  /** The rank of the rule that decides, and the list or option in which it stands. */
  record Decision(Rank rank, String origin) {
    static final Decision NONE = new Decision(Rank.NONE, "");

    Decision or(Decision other) {
      return other.rank.beats(rank) ? other : this;
    }
  }

  /** A list whose blocks are paused still makes its exceptions. */
  private record Applied(BlockLists.ListInUse entry, boolean isPaused) {}

  private final Grounds grounds;
  private final Map<Name, Decision> byDomain = new HashMap<>();
  private final Set<Name> downloadHosts = new HashSet<>();
  private final List<Applied> lists = new ArrayList<>();
  private final Set<String> badFilters = new HashSet<>();
  private Decision bedtime = Decision.NONE;
  private boolean heedsFiles;
  private boolean searchesSafely;
  private boolean awaitsList;
  private long holdsUntil = Moment.NEVER;

  BlockingPolicy(Grounds grounds, @Nullable Group group) {
    this.grounds = grounds;
    BlockingRules rules = grounds.rules();
    Boolean ownSafeSearch = group == null ? null : group.safeSearch();
    if (group != null && isPaused(group.name())) {
      return;
    }
    searchesSafely = rules.enabled() && Objects.equals(ownSafeSearch, true);
    if (group != null && group.hasRules() && rules.enabled() && rules.canariesForGroups()) {
      add(CANARIES, Rank.DENY, "the option canaries");
    }
    if (group != null && !group.blocking()) {
      return;
    }
    boolean isPaused = isPaused(Grounds.EVERYONE);
    heedsFiles = !isPaused && !grounds.files().isEmpty();
    add(rules.allow(), Rank.ALLOW, "the option allow");
    if (rules.enabled() && !isPaused) {
      add(rules.deny(), Rank.DENY, "the option deny");
      add(rules.canariesForAll() ? CANARIES : List.of(), Rank.DENY, "the option canaries");
      searchesSafely |= ownSafeSearch == null && rules.safeSearch();
    }
    if (group != null) {
      addOwnRules(group);
    }
    addLists(group, isPaused);
  }

  private boolean isPaused(String group) {
    Long end = grounds.pauses().get(group);
    holdsUntil = end == null ? holdsUntil : Math.min(holdsUntil, end);
    return end != null;
  }

  private void follow(List<Span> schedule) {
    holdsUntil = Math.min(holdsUntil, grounds.moment().millisOfNextChange(schedule));
  }

  private void addOwnRules(Group group) {
    add(group.allow(), Rank.GROUP_ALLOW, "the option allow of group " + group.name());
    if (grounds.rules().enabled()) {
      add(group.deny(), Rank.GROUP_DENY, "the option deny of group " + group.name());
      follow(group.bedtime());
      if (grounds.moment().isIn(group.bedtime())) {
        bedtime = new Decision(Rank.BEDTIME, "the bedtime of group " + group.name());
      }
    }
  }

  private void addLists(@Nullable Group group, boolean everyonesArePaused) {
    for (BlockLists.ListInUse entry : grounds.lists().entries()) {
      ListSetting setting = entry.setting();
      if (setting.isFor(group)) {
        follow(setting.schedule());
      }
      if (setting.isFor(group) && setting.countsAt(grounds.moment())) {
        lists.add(new Applied(entry, everyonesArePaused && setting.groups().isEmpty()));
        badFilters.addAll(entry.list().badFilters());
        awaitsList |= entry.isAwaited() && !setting.allows();
      }
    }
    for (String url : grounds.rules().downloads()) {
      Name.parse(ListSource.hostOf(url)).ifPresent(downloadHosts::add);
    }
  }

  private void add(List<Name> domains, Rank rank, String origin) {
    for (Name domain : domains) {
      byDomain.merge(domain, new Decision(rank, origin), Decision::or);
    }
  }

  static boolean isCanary(Name name) {
    return CANARIES.contains(name);
  }

  /** Whether it leaves every query and every answer alone. */
  boolean isIdle() {
    return byDomain.isEmpty()
        && lists.isEmpty()
        && !heedsFiles
        && !searchesSafely
        && !bedtime.rank().blocks
        && holdsUntil == Moment.NEVER;
  }

  boolean searchesSafely() {
    return searchesSafely;
  }

  /** Whether a list is missing that may come into force at any time. */
  boolean awaitsList() {
    return awaitsList;
  }

  /** When the next pause, bedtime or schedule changes its decisions, on the monotonic clock. */
  long holdsUntil() {
    return holdsUntil;
  }

  /** The earlier decision, which is that of an alias on the way, stands unless a rule beats it. */
  Decision decide(Name name, Decision earlier) {
    Decision best = earlier.or(byOptions(name));
    if (bedtime.rank().beats(best.rank()) && LanNames.isPublic(name)) {
      best = bedtime;
    }
    // Else a list that names its own host could never be updated.
    if (!downloadHosts.isEmpty() && downloadHosts.contains(name)) {
      best = best.or(new Decision(Rank.ALLOW_LIST, "the address of a list to download"));
    }
    String file =
        heedsFiles && Rank.OTHER_FILE.beats(best.rank()) ? grounds.files().fileOf(name) : "";
    best = byLists(name, file.isEmpty() ? best : new Decision(Rank.OTHER_FILE, file));
    return best.rank().blocks && grounds.lan().contains(name) ? earlier : best;
  }

  /** The longest domain wins, but what everyone is allowed does not lift a group's denial. */
  private Decision byOptions(Name name) {
    Decision found = Decision.NONE;
    for (Name suffix = name; !suffix.isRoot() && !byDomain.isEmpty(); suffix = suffix.parent()) {
      Decision here = byDomain.getOrDefault(suffix, Decision.NONE);
      if (here.rank().beats(Rank.ALLOW)) {
        return found.rank().blocks && !here.rank().blocks ? found : here;
      }
      found = found.rank() == Rank.NONE ? here : found;
    }
    return found;
  }

  private Decision byLists(Name name, Decision rival) {
    Decision best = rival;
    for (int i = 0; i < lists.size() && Rank.ALLOW_LIST.beats(best.rank()); i++) {
      BlockLists.ListInUse entry = lists.get(i).entry();
      boolean allows = entry.setting().allows();
      Rank rank =
          entry
              .list()
              .rankOf(name, allows ? Rank.NONE : best.rank(), entry.setting().exact(), badFilters);
      if (rank != Rank.NONE && (allows || !rank.blocks || !lists.get(i).isPaused())) {
        best = new Decision(allows ? Rank.ALLOW_LIST : rank, entry.name());
      }
    }
    return best;
  }
}
