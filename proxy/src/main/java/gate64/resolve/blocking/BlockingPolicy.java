package gate64.resolve.blocking;

import gate64.dns.wire.Name;
import gate64.lan.devices.Group;
import gate64.lan.hosts.Sinks;
import gate64.lists.BlockLists;
import gate64.lists.BlockingRules;
import gate64.lists.ListSource;
import gate64.lists.format.Rank;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Decides names for the devices of one group, or for those in none. */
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

    Decision or(@Nullable Decision other) {
      return other != null && other.rank.beats(rank) ? other : this;
    }
  }

  private final Map<Name, Decision> byDomain = new HashMap<>();
  private final Set<Name> downloadHosts = new HashSet<>();
  private final List<BlockLists.ListInUse> lists = new ArrayList<>();
  private final Set<String> badFilters = new HashSet<>();
  private final List<Sinks> hostsLists;
  private boolean deniesAny;

  /**
   * @param spared domains, such as the LAN's, that nothing blocks
   */
  BlockingPolicy(
      BlockingRules rules,
      @Nullable Group group,
      BlockLists all,
      List<Sinks> hostsLists,
      List<Name> spared) {
    this.hostsLists = hostsLists;
    add(spared, Rank.NEVER_BLOCKED, "");
    add(rules.allow(), Rank.ALLOW, "the option allow");
    if (group != null) {
      add(group.allow(), Rank.GROUP_ALLOW, "the option allow of group " + group.name());
      add(
          rules.enabled() ? group.deny() : List.of(),
          Rank.GROUP_DENY,
          "the option deny of group " + group.name());
    }
    add(rules.enabled() ? rules.deny() : List.of(), Rank.DENY, "the option deny");
    add(
        rules.enabled() && rules.canaries() ? CANARIES : List.of(),
        Rank.DENY,
        "the option canaries");
    for (BlockLists.ListInUse entry : all.entries()) {
      if (entry.setting().isFor(group)) {
        lists.add(entry);
        badFilters.addAll(entry.list().badFilters());
      }
    }
    for (String url : rules.downloads()) {
      Name.parse(ListSource.hostOf(url)).ifPresent(downloadHosts::add);
    }
  }

  private void add(List<Name> domains, Rank rank, String origin) {
    for (Name domain : domains) {
      byDomain.merge(domain, new Decision(rank, origin), Decision::or);
      deniesAny |= rank.blocks;
    }
  }

  static boolean isCanary(Name name) {
    return CANARIES.contains(name);
  }

  boolean blocksNothing() {
    return !deniesAny && lists.isEmpty() && hostsLists.isEmpty();
  }

  /** The earlier decision, which is that of an alias on the way, stands unless a rule beats it. */
  Decision decide(Name name, Decision earlier) {
    Decision best = earlier;
    for (Name suffix = name; !suffix.isRoot(); suffix = suffix.parent()) {
      best = best.or(byDomain.get(suffix));
    }
    // Else a list that names its own host could never be updated.
    if (!downloadHosts.isEmpty() && downloadHosts.contains(name)) {
      best = best.or(new Decision(Rank.ALLOW_LIST, "the address of a list to download"));
    }
    for (int i = 0; i < hostsLists.size(); i++) {
      if (hostsLists.get(i).names().marksOf(name) != 0) {
        best = best.or(new Decision(Rank.OTHER_FILE, hostsLists.get(i).file().getName()));
      }
    }
    for (int i = 0; i < lists.size() && Rank.ALLOW_LIST.beats(best.rank()); i++) {
      BlockLists.ListInUse entry = lists.get(i);
      boolean allows = entry.setting().allows();
      Rank rank =
          entry
              .list()
              .rankOf(name, allows ? Rank.NONE : best.rank(), entry.setting().exact(), badFilters);
      if (rank != Rank.NONE) {
        best = new Decision(allows ? Rank.ALLOW_LIST : rank, entry.name());
      }
    }
    return best;
  }
}
