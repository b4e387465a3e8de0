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
import gate64.resolve.blocking.BlockingPolicy.Decision;
import gate64.system.time.Clock;
import gate64.system.time.Moment;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The one stage that blocks: listed names, and names whose aliases lead to one. It stands above all
 * rules that give an answer. Its denial also ends DNS64 (RFC 6147 section 5.1.2).
 */
public final class Blocking implements Resolver {
  /** In seconds, for an answer whose grounds may end at any time. A block is one such. */
  public static final int SHORT_TTL = 10;

  public static final String ALLOWED_BY = "allowed by ";

  private static final List<Address> NULL_ADDRESSES =
      List.of(Address.of("0.0.0.0"), Address.of("::"));

  // By a query's group. There is none where nothing is to be done.
  private final @Nullable BlockingPolicy[] policies;
  private final Map<Name, ResourceRecord> aliases;
  private final boolean answersNull;
  private final Clock clock;
  private final Resolver next;
  // Null unless a group has it.
  private @Nullable SafeSearch safeSearch;

  public Blocking(Grounds grounds, Clock clock, Resolver next) {
    this.clock = clock;
    this.next = next;
    aliases = grounds.aliases();
    answersNull = grounds.rules().answersNull();
    List<Group> groups = grounds.rules().groups();
    policies = new BlockingPolicy[Devices.FIRST_GROUP + groups.size()];
    for (int i = 0; i < policies.length; i++) {
      Group group = i < Devices.FIRST_GROUP ? null : groups.get(i - Devices.FIRST_GROUP);
      BlockingPolicy policy = i == Devices.EXEMPT ? null : new BlockingPolicy(grounds, group);
      policies[i] = policy == null || policy.isIdle() ? null : policy;
      if (policy != null && policy.searchesSafely()) {
        safeSearch = new SafeSearch(grounds.files().rules(), next);
      }
    }
  }

  /** Whether the group of that number has safe search now. */
  public boolean searchesSafely(int group) {
    BlockingPolicy policy = policies[group];
    return policy != null && policy.searchesSafely();
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    int group = query.group();
    if (group < Devices.NO_GROUP) {
      applyFrom(0, query, callback);
    } else {
      apply(
          policies[group],
          query,
          safeSearch != null && searchesSafely(group) ? safeSearch : next,
          callback);
    }
  }

  /** A client that may be in any group gets the rules of all. */
  private void applyFrom(int group, Query query, Consumer<Answer> callback) {
    if (group == policies.length) {
      (safeSearch == null ? next : safeSearch).resolve(query, callback);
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
    Answer denial = decision.rank().blocks ? blocked(query, decision.origin()) : null;
    if (denial == null && !aliases.isEmpty()) {
      // Upstream need not hear of a blocked name to which a cname rule leads.
      denial = throughAliases(query, policy, decision, ownAliases(query.name()));
    }
    if (denial != null) {
      callback.accept(bounded(denial, policy));
      return;
    }
    if (!decision.origin().isEmpty()) {
      query.noteRule(ALLOWED_BY + decision.origin());
    }
    below.resolve(
        query,
        answer -> callback.accept(bounded(checked(query, policy, decision, answer), policy)));
  }

  private List<ResourceRecord> ownAliases(Name name) {
    List<ResourceRecord> chain = new ArrayList<>(0);
    for (ResourceRecord alias = aliases.get(name);
        alias != null && chain.size() < AliasChain.MAX_LENGTH;
        alias = aliases.get(alias.target())) {
      chain.add(alias);
    }
    return chain;
  }

  private Answer checked(Query query, BlockingPolicy policy, Decision forName, Answer answer) {
    Answer denial =
        hasAlias(answer)
            ? throughAliases(
                query,
                policy,
                forName,
                AliasChain.follow(query.name(), answer.sections().answer()).aliases())
            : null;
    return denial == null ? answer : denial;
  }

  /** The denial, if one of the aliases leads to a blocked name. */
  private @Nullable Answer throughAliases(
      Query query, BlockingPolicy policy, Decision forName, List<ResourceRecord> chain) {
    Decision decision = forName;
    for (ResourceRecord alias : chain) {
      decision = policy.decide(alias.target(), decision);
      if (decision.rank().blocks) {
        return blocked(query, decision.origin() + ", through its alias " + alias.target());
      }
    }
    return null;
  }

  /** An answer lasts no longer than the state in which it was given. */
  private Answer bounded(Answer answer, BlockingPolicy policy) {
    if (policy.holdsUntil() == Moment.NEVER && !policy.awaitsList()) {
      return answer;
    }
    // Whole seconds of the clock, so that the bound falls in step with a finished reply's TTLs.
    long second = Math.floorDiv(clock.millis(), 1000);
    long lastSecond = Math.floorDiv(policy.holdsUntil(), 1000) - 1;
    long ttl = Math.min(lastSecond - second, policy.awaitsList() ? SHORT_TTL : Integer.MAX_VALUE);
    long repeatableUntil = 1000 * (policy.awaitsList() ? second + 1 : lastSecond);
    return answer
        .withTtlsAtMost((int) Math.max(0, ttl))
        .repeatableUntil(Math.min(answer.repeatableUntil(), repeatableUntil));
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

  private Answer blocked(Query query, String origin) {
    // A browser takes any address for a canary as leave to use a resolver of its own.
    List<Address> addresses =
        answersNull && !BlockingPolicy.isCanary(query.name()) ? NULL_ADDRESSES : List.of();
    List<ResourceRecord> records = new ArrayList<>(0);
    for (Address address : addresses) {
      records.add(ResourceRecord.address(query.name(), SHORT_TTL, address));
    }
    records.removeIf(record -> record.type() != query.type() || query.dnsClass() != Types.CLASS_IN);
    Sections sections =
        records.isEmpty()
            ? Sections.negative(ResourceRecord.soa(query.name().parent(), SHORT_TTL))
            : Sections.positive(records);
    return Answer.of(
            query, addresses.isEmpty() ? Rcodes.NXDOMAIN : Rcodes.NOERROR, sections, Source.BLOCKED)
        .withErrors(ExtendedError.BLOCKED.option("listed in " + origin));
  }
}
