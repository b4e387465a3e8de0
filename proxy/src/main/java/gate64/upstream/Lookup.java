package gate64.upstream;

import gate64.net.Platform;
import gate64.stage.Answer;
import gate64.stage.Query;
import gate64.time.Clock;
import gate64.wire.ExtendedError;
import gate64.wire.Rcodes;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One question to a group of servers, until one answers or time is up. Clients may share it. */
final class Lookup {
  // Milliseconds from the start. Two silent servers still leave an answer within a second.
  private static final long ASK_SECOND = 400;
  private static final long ASK_ALL = 700;
  private static final long RESEND_FIRST = 1100;
  private static final long RESEND_ALL = 2000;
  private static final long GIVE_UP = 3500;
  private static final long[] STEPS = {ASK_SECOND, ASK_ALL, RESEND_FIRST, RESEND_ALL, GIVE_UP};

  private final Query query;
  private final List<Upstream> servers;
  private final Platform platform;
  private final Consumer<Lookup> onEnd;
  private final List<Attempt> attempts = new ArrayList<>(2);
  private final List<Consumer<Answer>> waiters = new ArrayList<>(1);
  private final List<Upstream> silent = new ArrayList<>(0);
  private Clock.Timer timer = Clock.Timer.NONE;
  private long startedAt;
  private int asked;
  private int step;
  private @Nullable Answer refusal;
  private boolean done;

  Lookup(Query query, List<Upstream> servers, Platform platform, Consumer<Lookup> onEnd) {
    this.query = query;
    this.servers = servers;
    this.platform = platform;
    this.onEnd = onEnd;
  }

  Query query() {
    return query;
  }

  boolean wasShared() {
    return waiters.size() > 1;
  }

  /** The servers that had their time and did not reply. */
  List<Upstream> silentServers() {
    return silent;
  }

  void join(Consumer<Answer> waiter) {
    waiters.add(waiter);
  }

  void start() {
    startedAt = platform.clock().millis();
    timer = platform.clock().after(STEPS[0], this::takeStep);
    askNext();
  }

  private void takeStep() {
    long now = STEPS[step++];
    if (now == GIVE_UP || (refusal != null && now == RESEND_ALL)) {
      finish(
          refusal != null
              ? refusal
              : Answer.failure(
                  query,
                  Rcodes.SERVFAIL,
                  ExtendedError.NO_REACHABLE_AUTHORITY,
                  "no upstream server replied"));
      return;
    }
    timer =
        platform.clock().after(startedAt + STEPS[step] - platform.clock().millis(), this::takeStep);
    if (now == ASK_SECOND) {
      askNext();
    } else if (now == ASK_ALL) {
      while (!done && asked < servers.size()) {
        askNext();
      }
    } else {
      resend(now == RESEND_FIRST ? 1 : 2);
    }
  }

  private void askNext() {
    if (asked < servers.size()) {
      ask(servers.get(asked++));
    }
  }

  /** The earlier sockets stay open: their replies may only be slow. */
  private void resend(int serverCount) {
    List<Upstream> waitedFor = pendingServers(Long.MAX_VALUE);
    for (int i = 0; !done && i < Math.min(serverCount, waitedFor.size()); i++) {
      ask(waitedFor.get(i));
    }
  }

  private List<Upstream> pendingServers(long askedBy) {
    List<Upstream> pending = new ArrayList<>(0);
    for (int i = 0; i < attempts.size(); i++) {
      Attempt attempt = attempts.get(i);
      if (attempt.isPending()
          && attempt.startedAt() <= askedBy
          && !pending.contains(attempt.server())) {
        pending.add(attempt.server());
      }
    }
    return pending;
  }

  private void ask(Upstream server) {
    Attempt attempt = new Attempt(this, query, server, platform);
    attempts.add(attempt);
    attempt.send();
  }

  /** Another server may do better than SERVFAIL or REFUSED, but must not overrule DNSSEC. */
  void answered(Upstream server, Answer answer) {
    for (int i = 0; i < attempts.size(); i++) {
      if (attempts.get(i).server() == server) {
        attempts.get(i).cancel();
      }
    }
    if (!answer.isFailure() || answer.failedValidation()) {
      finish(answer);
    } else {
      refusal = answer;
      moveOn(answer);
    }
  }

  void failed(Upstream server, String reason) {
    moveOn(
        refusal != null
            ? refusal
            : Answer.failure(
                query,
                Rcodes.SERVFAIL,
                ExtendedError.NETWORK_ERROR,
                server.address() + ": " + reason));
  }

  private void moveOn(Answer lastResort) {
    if (asked < servers.size()) {
      askNext();
    } else if (pendingServers(Long.MAX_VALUE).isEmpty()) {
      finish(lastResort);
    }
  }

  private void finish(Answer answer) {
    done = true;
    timer.cancel();
    if (step > 0) {
      silent.addAll(pendingServers(platform.clock().millis() - ASK_SECOND / 2));
      for (Upstream server : silent) {
        server.stayedSilent(startedAt);
      }
    }
    for (int i = 0; i < attempts.size(); i++) {
      attempts.get(i).cancel();
    }
    onEnd.accept(this);
    for (int i = 0; i < waiters.size(); i++) {
      try {
        waiters.get(i).accept(answer);
      } catch (RuntimeException e) {
        platform.faults().accept(e);
      }
    }
  }
}
