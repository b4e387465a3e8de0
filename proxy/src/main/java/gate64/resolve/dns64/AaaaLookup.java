package gate64.resolve.dns64;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.wire.AliasChain;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.system.time.Clock;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One AAAA query through the steps of RFC 6147 section 5.1. */
final class AaaaLookup implements Consumer<Answer> {
  // Long enough for two retransmissions, and short enough to leave the A query one of its own.
  private static final long AAAA_PATIENCE_MILLIS = 2400;

  private final Query query;
  private final int aliasesBefore;
  // The bytes that this lookup may hold while it waits.
  private final int room;
  private final Dns64Policy policy;
  private final Clock clock;
  private final Resolver next;
  private final Consumer<Answer> callback;
  private Clock.Timer timer = Clock.Timer.NONE;
  private @Nullable Answer aaaa;
  private @Nullable Answer a;
  private boolean askedA;
  private boolean waitsForAaaa = true;
  private boolean done;

  AaaaLookup(
      Query query, Dns64Policy policy, Clock clock, Resolver next, Consumer<Answer> callback) {
    this(query, 0, HeldAnswers.MAX_BYTES, policy, clock, next, callback);
  }

  private AaaaLookup(
      Query query,
      int aliasesBefore,
      int room,
      Dns64Policy policy,
      Clock clock,
      Resolver next,
      Consumer<Answer> callback) {
    this.query = query;
    this.aliasesBefore = aliasesBefore;
    this.room = room;
    this.policy = policy;
    this.clock = clock;
    this.next = next;
    this.callback = callback;
  }

  /**
   * @param asksEarly whether to ask for A while the AAAA answer is on its way (section 5.1.8)
   */
  void start(Predicate<Query> asksEarly) {
    next.resolve(query, this);
    if (!done && aaaa == null) {
      timer = clock.after(AAAA_PATIENCE_MILLIS, this::turnToA);
      if (asksEarly.test(query)) {
        askA();
      }
    }
  }

  /** Both lookups end here. Lambdas would each cost a native call to allocate. */
  @Override
  public void accept(Answer answer) {
    if (done) {
      return;
    }
    if (answer.questionType() != Types.A) {
      onAaaa(answer);
    } else if (!waitsForAaaa) {
      onA(answer);
    } else {
      // One that is too large to hold is asked for again, if it is needed.
      askedA = HeldAnswers.size(answer) <= room;
      a = askedA ? HeldAnswers.within(room, query, answer) : null;
    }
  }

  private void onAaaa(Answer received) {
    timer.cancel();
    Answer answer = Synthesis.withoutExcluded(query, received, policy);
    aaaa = answer;
    if (isFinal(answer)) {
      finish(answer);
    } else {
      turnToA();
      aaaa = done ? null : HeldAnswers.within(room, query, answer);
    }
  }

  private void turnToA() {
    waitsForAaaa = false;
    if (a != null) {
      onA(a);
    } else {
      askA();
    }
  }

  /** Sections 5.1.1 and 5.1.2. Synthesis must also be no way around DNSSEC (section 5.5). */
  private boolean isFinal(Answer answer) {
    if (answer.isFailure()) {
      return answer.failedValidation();
    }
    return answer.rcode() != Rcodes.NOERROR
        || (answer.hasAnswerRecords() && answer.sections().answers(Types.AAAA));
  }

  private void askA() {
    if (!askedA) {
      askedA = true;
      next.resolve(query.asking(query.name(), Types.A), this);
    }
  }

  private void onA(Answer answer) {
    a = answer;
    if (answer.source() == Source.BLOCKED) {
      finish(Synthesis.blocked(query, answer));
      return;
    }
    if (policy.isAuthentic(answer) && (aaaa == null || aaaa.isFailure())) {
      awaitDenial();
      return;
    }
    AliasChain chain = AliasChain.follow(query.name(), answer.sections().answer());
    boolean wanted = !policy.ignores(query.name(), chain);
    if (wanted && aliasesBefore + chain.aliases().size() > AliasChain.MAX_LENGTH) {
      finish(Synthesis.chainTooLong(query));
      return;
    }
    Answer synthesized = wanted ? Synthesis.synthesize(query, aaaa, answer, chain, policy) : null;
    if (synthesized != null) {
      finish(synthesized);
    } else if (aaaa == null) {
      // With nothing to synthesize, a late AAAA answer is still the best that can come.
      a = HeldAnswers.within(room, query.asking(query.name(), Types.A), answer);
    } else if (!wanted) {
      finish(aaaa);
    } else if (isIncompleteChain(answer, chain)) {
      follow(answer, chain);
    } else {
      finish(Synthesis.negative(query, aaaa, answer, chain));
    }
  }

  /** Section 5.5: in a signed zone, no failure or silence stands in for a validated denial. */
  private void awaitDenial() {
    if (aaaa != null) {
      finish(aaaa);
    } else {
      a = null;
      askedA = false;
    }
  }

  /** Whether upstream gave aliases, but neither data nor a denial for their target. */
  private static boolean isIncompleteChain(Answer answer, AliasChain chain) {
    Sections sections = answer.sections();
    return answer.rcode() == Rcodes.NOERROR
        && !chain.aliases().isEmpty()
        && sections.soa() == null
        && !sections.answers(Types.A)
        && answer.errors().length == 0;
  }

  /** Section 5.1.5. */
  private void follow(Answer answer, AliasChain chain) {
    Answer aliases = HeldAnswers.within(room, query, answer);
    if (aliases.isFailure()) {
      finish(aliases);
      return;
    }
    end();
    new AaaaLookup(
            query.asking(chain.end(), Types.AAAA),
            aliasesBefore + chain.aliases().size(),
            room - HeldAnswers.size(aliases),
            policy,
            clock,
            next,
            rest -> callback.accept(Synthesis.joined(query, aliases, rest)))
        .start(any -> false);
  }

  private void finish(Answer answer) {
    // Once it was asked for, the A answer has had a say in the outcome.
    Answer outcome =
        a == null
            ? answer
            : answer.repeatableUntil(Math.min(answer.repeatableUntil(), a.repeatableUntil()));
    end();
    callback.accept(outcome);
  }

  /** A query that upstream has yet to answer keeps this object alive, so it lets its answers go. */
  private void end() {
    done = true;
    aaaa = null;
    a = null;
  }
}
