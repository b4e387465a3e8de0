package gate64.resolve.upstream;

import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Rcodes;
import gate64.resolve.stage.Answer;
import gate64.resolve.stage.Query;
import gate64.system.Platform;
import gate64.system.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One question to a group of servers, which clients may share. Once they have their reply it goes
 * on listening, for a late answer and to learn how slow the other servers were.
 */
final class Lookup {
  // Milliseconds from the start.
  private static final long SETTLE_FOR_A_REFUSAL = 2000;
  private static final long GIVE_UP = 3500;
  private static final long STOP_LISTENING = 10_000;

  private final Query query;
  private final Lineup lineup;
  private final Lookups all;
  private final Platform platform;
  private final long startedAt;
  private final List<Runner> runners = new ArrayList<>(1);
  private final List<Consumer<Answer>> waiters = new ArrayList<>(1);
  private Clock.Timer timer = Clock.Timer.NONE;
  private long timerDueAt = Long.MAX_VALUE;
  private long winnerTook = -1;
  private @Nullable Answer refusal;
  private boolean settled;
  private boolean lingering;
  private boolean ended;

  Lookup(Query query, Lineup lineup, Lookups all, Platform platform) {
    this.query = query;
    this.lineup = lineup;
    this.all = all;
    this.platform = platform;
    startedAt = platform.clock().millis();
  }

  Query query() {
    return query;
  }

  /** The servers that kept several clients waiting, and have not replied. */
  List<Upstream> silentWhileShared() {
    if (waiters.size() < 2) {
      return List.of();
    }
    List<Upstream> silent = new ArrayList<>(0);
    for (Runner runner : runners) {
      long waited = platform.clock().millis() - runner.dialogue.askedAt();
      if (!runner.trial && runner.dialogue.isSilent() && waited >= Lineup.SECOND_AT_LEAST) {
        silent.add(runner.server);
      }
    }
    return silent;
  }

  void join(Consumer<Answer> waiter) {
    waiters.add(waiter);
  }

  void start() {
    for (Upstream server : lineup.takeTrials()) {
      ask(server, true);
    }
    askNext();
    reschedule();
  }

  private boolean askNext() {
    Upstream server = settled ? null : lineup.next();
    if (server != null) {
      ask(server, false);
    }
    return server != null;
  }

  private void ask(Upstream server, boolean trial) {
    boolean onlyChance = !trial && !hasOpen(false);
    Dialogue dialogue = new Dialogue(this, query, server, platform);
    runners.add(new Runner(server, dialogue, trial));
    dialogue.start(onlyChance);
  }

  /** Sets the one timer to whatever is due first. */
  void reschedule() {
    long due = startedAt + (settled ? STOP_LISTENING : Math.min(deadline(), lineup.nextDue()));
    for (int i = 0; i < runners.size(); i++) {
      Dialogue dialogue = runners.get(i).dialogue;
      due = dialogue.isOpen() ? Math.min(due, dialogue.dueAt()) : due;
    }
    if (!ended && due < timerDueAt) {
      timer.cancel();
      timerDueAt = due;
      timer = platform.clock().after(due - platform.clock().millis(), this::tick);
    }
  }

  private long deadline() {
    return refusal == null ? GIVE_UP : SETTLE_FOR_A_REFUSAL;
  }

  private void tick() {
    timerDueAt = Long.MAX_VALUE;
    long now = platform.clock().millis();
    if (now - startedAt >= STOP_LISTENING) {
      runners.forEach(runner -> runner.dialogue.expire(startedAt));
      end();
    }
    for (int i = 0; i < runners.size(); i++) {
      if (runners.get(i).dialogue.isOpen()) {
        runners.get(i).dialogue.tick(now);
      }
    }
    for (Upstream server; !settled && (server = lineup.due(now - startedAt, now)) != null; ) {
      ask(server, false);
    }
    if (now - startedAt >= deadline()) {
      settle(
          refusal != null
              ? refusal
              : failure(ExtendedError.NO_REACHABLE_AUTHORITY, "no upstream server replied"));
    }
    reschedule();
  }

  private Answer failure(ExtendedError error, String explanation) {
    return Answer.failure(query, Rcodes.SERVFAIL, error, explanation);
  }

  void answered(Dialogue dialogue, Answer answer) {
    long now = platform.clock().millis();
    Runner runner = runnerOf(dialogue);
    runner.finished(now);
    boolean wins = !runner.trial && winnerTook < 0;
    winnerTook = wins ? runner.took() : winnerTook;
    for (int i = 0; winnerTook >= 0 && i < runners.size(); i++) {
      runners.get(i).judge(query.name(), winnerTook, now);
    }
    if (wins && settled) {
      all.answeredLate(this, answer);
    } else if (wins) {
      settle(answer);
    }
    endIfSpent();
  }

  private Runner runnerOf(Dialogue dialogue) {
    int index = 0;
    while (runners.get(index).dialogue != dialogue) {
      index++;
    }
    return runners.get(index);
  }

  /** The server has refused, and is being asked another way. The next need not wait for that. */
  void stumbled(Dialogue dialogue, Answer itsRefusal) {
    if (!runnerOf(dialogue).trial
        && itsRefusal.rcode() != Rcodes.FORMERR
        && itsRefusal.rcode() != Rcodes.NOTIMP) {
      refusal = itsRefusal;
      askNext();
      reschedule();
    }
  }

  void failed(Dialogue dialogue, @Nullable Answer itsRefusal, String reason) {
    Runner runner = runnerOf(dialogue);
    runner.retire();
    if (!runner.trial) {
      refusal = itsRefusal != null ? itsRefusal : refusal;
      boolean nextIsAsked =
          runner != runners.get(runners.size() - 1) && itsRefusal != null && hasOpen(false);
      if (!nextIsAsked && !askNext() && !hasOpen(false)) {
        settle(
            refusal != null
                ? refusal
                : failure(ExtendedError.NETWORK_ERROR, runner.server.address() + ": " + reason));
      }
    }
    endIfSpent();
    reschedule();
  }

  private boolean hasOpen(boolean countingTrials) {
    for (int i = 0; i < runners.size(); i++) {
      if (runners.get(i).dialogue.isOpen() && (countingTrials || !runners.get(i).trial)) {
        return true;
      }
    }
    return false;
  }

  /** Gives the clients their reply, unless they have one. */
  void settle(Answer answer) {
    if (settled) {
      return;
    }
    settled = true;
    all.settled(this);
    lingering = !ended && hasOpen(true) && all.startLingering();
    if (!lingering) {
      end();
    }
    for (int i = 0; i < waiters.size(); i++) {
      try {
        waiters.get(i).accept(answer);
      } catch (RuntimeException e) {
        platform.faults().accept(e);
      }
    }
    waiters.clear();
  }

  private void endIfSpent() {
    if (settled && !hasOpen(true)) {
      end();
    }
  }

  private void end() {
    ended = true;
    timer.cancel();
    for (int i = 0; i < runners.size(); i++) {
      runners.get(i).dialogue.close();
      runners.get(i).retire();
    }
    if (lingering) {
      lingering = false;
      all.stopLingering();
    }
  }
}
