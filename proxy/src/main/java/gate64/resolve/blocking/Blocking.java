package gate64.resolve.blocking;

import gate64.dns.address.Address;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.wire.AliasChain;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.RecordCursor;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.lan.devices.Devices;
import gate64.lan.devices.Group;
import gate64.lan.hosts.Sinks;
import gate64.lists.BlockLists;
import gate64.lists.BlockingRules;
import gate64.lists.format.Rank;
import gate64.resolve.blocking.BlockingPolicy.Decision;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The stage that denies listed names, and names whose aliases lead to one. Its answer also ends
 * DNS64 (RFC 6147 section 5.1.2).
 */
public final class Blocking implements Resolver {
  // Short, so that a name works soon after the owner has allowed it.
  private static final int TTL = 10;
  private static final List<Address> NULL_ADDRESSES =
      List.of(Address.of("0.0.0.0"), Address.of("::"));

  // By a query's group. There is none where nothing is blocked.
  private final @Nullable BlockingPolicy[] policies;
  private final AddOnBlocks addOns;
  private final boolean answersNull;
  private final Resolver next;

  /**
   * @param hostsLists the names that gate64's own hosts files block
   * @param spared domains, such as the LAN's, that nothing blocks
   */
  public Blocking(
      BlockingRules rules,
      BlockLists lists,
      List<Sinks> hostsLists,
      AddOnBlocks addOns,
      List<Name> spared,
      boolean paused,
      Resolver next) {
    this.addOns = addOns;
    this.next = next;
    answersNull = rules.answersNull();
    policies = new BlockingPolicy[Devices.FIRST_GROUP + rules.groups().size()];
    for (int i = 0; i < policies.length && !paused; i++) {
      Group group = i < Devices.FIRST_GROUP ? null : rules.groups().get(i - Devices.FIRST_GROUP);
      if (group == null ? i == Devices.NO_GROUP : group.blocking()) {
        policies[i] = new BlockingPolicy(rules, group, lists, hostsLists, spared);
      }
    }
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    if (query.group() == Devices.ANY_GROUP) {
      applyFrom(0, query, callback);
    } else {
      apply(policies[query.group()], query, next, callback);
    }
  }

  private void applyFrom(int group, Query query, Consumer<Answer> callback) {
    if (group == policies.length) {
      next.resolve(query, callback);
    } else {
      apply(policies[group], query, (same, then) -> applyFrom(group + 1, same, then), callback);
    }
  }

  private void apply(
      @Nullable BlockingPolicy policy, Query query, Resolver below, Consumer<Answer> callback) {
    if (policy == null) {
      below.resolve(query, callback);
      return;
    }
    Decision decision = policy.decide(query.name(), Decision.NONE);
    AddOnBlocks.Block block = Rank.OTHER_FILE.beats(decision.rank()) ? addOns.find(query) : null;
    if (decision.rank().blocks) {
      callback.accept(blocked(query, decision.origin(), List.of()));
    } else if (block != null) {
      callback.accept(blocked(query, block.file(), block.addresses()));
    } else if (policy.blocksNothing()) {
      below.resolve(query, callback);
    } else {
      below.resolve(
          query, answer -> callback.accept(checkAliases(query, policy, decision, answer)));
    }
  }

  /** The list or option that allows the name for this client, or empty. For the kept queries. */
  public String allowedBy(Query query) {
    BlockingPolicy policy = policies[query.group()];
    Decision decision = policy == null ? Decision.NONE : policy.decide(query.name(), Decision.NONE);
    return decision.rank().blocks ? "" : decision.origin();
  }

  private Answer checkAliases(Query query, BlockingPolicy policy, Decision forName, Answer answer) {
    if (!hasAlias(answer)) {
      return answer;
    }
    Decision decision = forName;
    for (ResourceRecord alias :
        AliasChain.follow(query.name(), answer.sections().answer()).aliases()) {
      decision = policy.decide(alias.target(), decision);
      if (decision.rank().blocks) {
        return blocked(
            query, decision.origin() + ", through its alias " + alias.target(), List.of());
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

  /**
   * @param given the addresses that the list itself gives the name
   */
  private Answer blocked(Query query, String origin, List<Address> given) {
    // A browser takes any address for a canary as leave to use a resolver of its own.
    List<Address> addresses =
        given.isEmpty() && answersNull && !BlockingPolicy.isCanary(query.name())
            ? NULL_ADDRESSES
            : given;
    List<ResourceRecord> records = new ArrayList<>(0);
    for (Address address : addresses) {
      records.add(ResourceRecord.address(query.name(), TTL, address));
    }
    records.removeIf(record -> record.type() != query.type() || query.dnsClass() != Types.CLASS_IN);
    Sections sections =
        records.isEmpty()
            ? Sections.negative(ResourceRecord.soa(query.name().parent(), TTL))
            : Sections.positive(records);
    return Answer.of(
            query, addresses.isEmpty() ? Rcodes.NXDOMAIN : Rcodes.NOERROR, sections, Source.BLOCKED)
        .withErrors(ExtendedError.BLOCKED.option("listed in " + origin));
  }
}
