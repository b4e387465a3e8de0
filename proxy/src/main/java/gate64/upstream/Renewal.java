package gate64.upstream;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.status.Problem;
import gate64.system.Platform;
import gate64.system.time.Clock;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One message for which no client waits. It is never repeated, no client's lookup joins it, and its
 * failure is not held against the server.
 */
final class Renewal implements Attempt.AttemptListener {
  private static final long TIME_OUT_MILLIS = 3000;

  private final Upstream server;
  private final Platform platform;
  private final Consumer<@Nullable Answer> onEnd;
  private final Attempt attempt;
  private Clock.Timer timer = Clock.Timer.NONE;

  private Renewal(
      Query query, Upstream server, Platform platform, Consumer<@Nullable Answer> onEnd) {
    this.server = server;
    this.platform = platform;
    this.onEnd = onEnd;
    attempt = new Attempt(this, query, server, server.protocols().inUse(), platform);
  }

  /**
   * Asks the server that a client's query would go to first. False if that server is in any doubt,
   * or is a spare, whose answers are meant to end soon.
   *
   * @param onEnd gets null if no answer has come
   */
  static boolean start(
      Query query, ServerOrder order, Platform platform, Consumer<@Nullable Answer> onEnd) {
    Upstream leader = Objects.requireNonNull(order.next());
    if (!leader.takesRenewals()
        || order.isSpare(leader)
        || (query.dnssecOk() && !leader.protocols().inUse().edns)) {
      return false;
    }
    for (Upstream server : order.takeCopies(Health::takeCopyOfRenewal)) {
      sendCopy(query, server, leader, platform);
    }
    new Renewal(query, leader, platform, onEnd).send();
    return true;
  }

  /** A server that stands back recovers by copies, of which renewals leave the clients fewer. */
  private static void sendCopy(Query query, Upstream server, Upstream leader, Platform platform) {
    long askedAt = platform.clock().millis();
    long inTimeUntil = askedAt + leader.roundTrips().latest() + ServerOrder.MARGIN_MILLIS;
    new Renewal(
            query,
            server,
            platform,
            answer -> {
              if (answer != null && platform.clock().millis() <= inTimeUntil) {
                server.health().answered(query.name(), askedAt, false);
              }
            })
        .send();
  }

  private void send() {
    timer = platform.clock().after(TIME_OUT_MILLIS, () -> end(null));
    attempt.sendIfThereIsRoom();
  }

  @Override
  public boolean isAwaited() {
    return false;
  }

  @Override
  public void answered(Attempt answered, Answer answer) {
    end(answer.isFailure() ? null : answer);
  }

  @Override
  public void truncated(Attempt truncated) {
    end(null);
  }

  @Override
  public void damaged(Attempt damaged, String damage, boolean cut) {
    end(null);
  }

  @Override
  public void failed(Attempt failed, Problem cause) {
    end(null);
  }

  @Override
  public void unusable(Attempt unusable, Problem cause, boolean isRefusal) {
    end(null);
  }

  private void end(@Nullable Answer answer) {
    timer.cancel();
    attempt.cancel();
    server.renewalEnded(answer != null);
    onEnd.accept(answer);
  }
}
