package gate64.upstream;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.status.Problem;
import gate64.system.Platform;
import gate64.system.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Finds out whether a server answers by one protocol. It asks twice if need be, and no client
 * waits.
 */
final class Probe implements Attempt.AttemptListener {
  private static final int TRIES = 2;

  private final Query query;
  private final Upstream server;
  private final Protocol protocol;
  private final Platform platform;
  private final Consumer<Boolean> onEnd;
  private final List<Attempt> attempts = new ArrayList<>(TRIES);
  private Clock.Timer timer = Clock.Timer.NONE;
  private boolean gotReply;

  Probe(
      Query query, Upstream server, Protocol protocol, Platform platform, Consumer<Boolean> onEnd) {
    this.query = query;
    this.server = server;
    this.protocol = protocol;
    this.platform = platform;
    this.onEnd = onEnd;
  }

  void start() {
    if (attempts.size() == TRIES) {
      end(false);
      return;
    }
    timer = platform.clock().after(server.patience(protocol), this::start);
    Attempt attempt = new Attempt(this, query, server, protocol, platform);
    attempts.add(attempt);
    attempt.send();
  }

  /** Whether the server has replied, to whatever use. */
  boolean gotReply() {
    return gotReply;
  }

  @Override
  public void answered(Attempt attempt, Answer answer) {
    gotReply = true;
    end(answer.isConclusive());
  }

  @Override
  public void truncated(Attempt attempt) {
    end(true);
  }

  @Override
  public void damaged(Attempt attempt, String damage, boolean cut) {
    end(false);
  }

  @Override
  public void failed(Attempt attempt, Problem cause) {
    end(false);
  }

  @Override
  public void unusable(Attempt attempt, Problem cause, boolean isRefusal) {
    gotReply = true;
    end(false);
  }

  private void end(boolean worked) {
    timer.cancel();
    for (Attempt attempt : attempts) {
      attempt.cancel();
    }
    onEnd.accept(worked);
  }
}
