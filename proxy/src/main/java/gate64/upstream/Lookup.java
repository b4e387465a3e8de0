package gate64.upstream;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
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
  private static final long PASS_ON_A_REFUSAL = 2000;
  private static final long TIME_OUT = 3500;
  private static final long SECOND_TRY_TIME_OUT = 5000;
  private static final long ASK_ANEW = 6500;
  private static final long STOP_LISTENING = 10_000;

  private final Query query;
  private final Name zone;
  private final ServerOrder order;
  private final Lookups all;
  private final Platform platform;
  private final long startedAt;
  // The copies come first.
  private final List<Exchange> exchanges = new ArrayList<>(1);
  private List<Consumer<Answer>> waiters = new ArrayList<>(1);
  private Clock.Timer timer = Clock.Timer.NONE;
  private long timerDueAt = Long.MAX_VALUE;
  private long winnersRoundTrip = -1;
  private @Nullable Answer refusal;
  private boolean replied;
  private boolean lingering;
  private boolean ended;

  Lookup(Query query, Name zone, ServerOrder order, Lookups all, Platform platform) {
    this.query = query;
    this.zone = zone;
    this.order = order;
    this.all = all;
    this.platform = platform;
    startedAt = platform.clock().millis();
  }

  Query query() {
    return query;
  }

  Name zone() {
    return zone;
  }

  void start(Consumer<Answer> waiter) {
    waiters.add(waiter);
    for (Upstream server : order.takeCopies(Health::takeCopy)) {
      ask(server, true);
    }
    askNext();
    reschedule();
  }

  /**
   * False if the query needs a lookup of its own. After a time-out, a stub resolver tries again at
   * once and gives up for good if that fails too. So that try waits for the late answer. Further
   * repeats fail without troubling a server (RFC 9520 section 3.2).
   */
  boolean join(Consumer<Answer> waiter) {
    long elapsed = platform.clock().millis() - startedAt;
    if (!replied || (waiters.isEmpty() && elapsed < SECOND_TRY_TIME_OUT)) {
      waiters.add(waiter);
      reschedule();
    } else if (elapsed < ASK_ANEW) {
      waiter.accept(timeOut());
    }
    return !replied || elapsed < ASK_ANEW;
  }

  private boolean askNext() {
    Upstream server = replied ? null : order.next();
    if (server != null) {
      ask(server, false);
    }
    return server != null;
  }

  private void ask(Upstream server, boolean copy) {
    boolean onlyChance = !copy && !hasOpen(false);
    Exchange exchange = new Exchange(this, server, copy, order.healthCheckAfter(server), platform);
    exchanges.add(exchange);
    exchange.start(onlyChance);
  }

  private Exchange latest() {
    return exchanges.get(exchanges.size() - 1);
  }

  /** Sets the one timer to whatever is due first. */
  void reschedule() {
    long due =
        Math.min(startedAt + deadline(), replied ? Long.MAX_VALUE : order.nextTurn(latest()));
    for (int i = 0; i < exchanges.size(); i++) {
      due = Math.min(due, exchanges.get(i).dueAt());
    }
    if (!ended && due < timerDueAt) {
      timer.cancel();
      timerDueAt = due;
      timer = platform.clock().after(due - platform.clock().millis(), this::tick);
    }
  }

  private long deadline() {
    if (replied) {
      return waiters.isEmpty() ? STOP_LISTENING : SECOND_TRY_TIME_OUT;
    }
    return refusal == null || order.isStrict() ? TIME_OUT : PASS_ON_A_REFUSAL;
  }

  private void tick() {
    timerDueAt = Long.MAX_VALUE;
    long now = platform.clock().millis();
    for (int i = 0; i < exchanges.size(); i++) {
      exchanges.get(i).tick(now);
    }
    for (Upstream server; !replied && (server = order.due(now, latest())) != null; ) {
      ask(server, false);
    }
    if (now >= startedAt + deadline() && !ended) {
      if (waiters.isEmpty()) {
        end();
      } else if (refusal != null) {
        finish(refusal);
      } else {
        reply(timeOut());
      }
    }
    reschedule();
  }

  private Answer timeOut() {
    return failure(ExtendedError.NO_REACHABLE_AUTHORITY, "no upstream server replied");
  }

  private Answer failure(ExtendedError error, String explanation) {
    return Answer.failure(query, Rcodes.SERVFAIL, error, explanation);
  }

  void answered(Exchange exchange, Answer received, long roundTrip) {
    boolean late =
        !order.isStrict()
            && winnersRoundTrip >= 0
            && roundTrip > winnersRoundTrip + ServerOrder.MARGIN_MILLIS;
    exchange.server().health().answered(query.name(), exchange.waitingSince(), late);
    if (!exchange.isCopy() && winnersRoundTrip < 0) {
      winnersRoundTrip = roundTrip;
      noteOvertaken(platform.clock().millis() - roundTrip - ServerOrder.MARGIN_MILLIS);
      Answer answer = order.limited(received, exchange.server());
      if (replied) {
        all.answeredLate(query, answer);
      } else {
        finish(answer);
      }
    }
    endIfSpent();
  }

  private void noteOvertaken(long askedBefore) {
    for (int i = 0; i < exchanges.size(); i++) {
      Exchange other = exchanges.get(i);
      if (other.isOpen() && other.waitingSince() < askedBefore) {
        other.server().health().overtaken(other.waitingSince());
      }
    }
  }

  /** The server has turned the query down. Only strict order waits to learn what that means. */
  void refused(Exchange exchange, Answer itsRefusal) {
    if (!exchange.isCopy()) {
      keep(itsRefusal);
      if (!order.isStrict()) {
        askNext();
      }
      reschedule();
    }
  }

  void failed(Exchange exchange, @Nullable Answer itsRefusal, String reason) {
    if (!exchange.isCopy()) {
      keep(itsRefusal);
      ServerAddress address = exchange.server().address();
      boolean nextIsAsked =
          exchange != latest() && hasOpen(false) && (itsRefusal != null || order.isStrict());
      if (order.isStrict() && itsRefusal != null && itsRefusal.isConclusive()) {
        finish(itsRefusal);
      } else if (!nextIsAsked && !askNext() && !hasOpen(false)) {
        finish(
            refusal != null
                ? refusal
                : failure(
                    ExtendedError.NETWORK_ERROR, address + ": " + address.withoutAccount(reason)));
      }
    }
    endIfSpent();
    reschedule();
  }

  private void keep(@Nullable Answer itsRefusal) {
    if (itsRefusal != null && (refusal == null || !refusal.isConclusive())) {
      refusal = itsRefusal;
    }
  }

  private boolean hasOpen(boolean countingCopies) {
    for (int i = 0; i < exchanges.size(); i++) {
      if (exchanges.get(i).isOpen() && (countingCopies || !exchanges.get(i).isCopy())) {
        return true;
      }
    }
    return false;
  }

  /** Gives the waiting clients their reply. Later ones get a new lookup. */
  void finish(Answer answer) {
    all.unshare(this);
    reply(answer);
  }

  private void reply(Answer answer) {
    List<Consumer<Answer>> waiting = waiters;
    waiters = new ArrayList<>(0);
    if (!replied) {
      replied = true;
      if (waiting.size() > 1) {
        all.loops().examine(query, exchanges);
      }
      lingering = hasOpen(true) && all.startLingering();
      if (!lingering) {
        end();
      }
    }
    for (int i = 0; i < waiting.size(); i++) {
      try {
        waiting.get(i).accept(answer);
      } catch (RuntimeException e) {
        platform.faults().accept(e);
      }
    }
  }

  private void endIfSpent() {
    if (replied && !hasOpen(true)) {
      end();
    }
  }

  private void end() {
    ended = true;
    timer.cancel();
    all.unshare(this);
    for (int i = 0; i < exchanges.size(); i++) {
      exchanges.get(i).close();
    }
    if (lingering) {
      lingering = false;
      all.stopLingering();
    }
  }
}
