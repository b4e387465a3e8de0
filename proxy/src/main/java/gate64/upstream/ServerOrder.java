package gate64.upstream;

import gate64.dns.query.Answer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The policy for one lookup: which server is asked, and when. It is the owner's order, sorted by
 * the servers' health. Under strict order, a server's turn comes only when the one before has
 * failed.
 */
final class ServerOrder {
  /** A server is late if another answers the same question so much sooner. */
  static final long MARGIN_MILLIS = 200;

  // Two silent servers still leave an answer within a second.
  static final long SECOND_AT_LEAST = 400;
  private static final long SECOND_AT_MOST = 1500;
  private static final long THE_REST_AFTER = 300;
  private static final long HEALTH_CHECK_AFTER = 2000;

  // Strict order: how long a server may send nothing at all, and nothing about this name.
  private static final long SILENCE_AT_LEAST = 900;
  private static final long SILENCE_IF_UNMEASURED = 1200;
  private static final long SLOW_NAME_AT_MOST = 3000;
  private static final long FAILURE_COUNTS_FOR = 3 * Health.RETRY_MILLIS;
  private static final int SPARE_TTL_SECONDS = 10;

  private final List<Upstream> group;
  private final boolean strict;
  private final long startedAt;
  private final List<Upstream> unasked;
  private final Upstream leader;

  ServerOrder(List<Upstream> group, boolean strict, long startedAt) {
    this.group = group;
    this.strict = strict;
    this.startedAt = startedAt;
    unasked = new ArrayList<>(group.size());
    for (int rank = 0; unasked.size() < group.size(); rank++) {
      for (int i = 0; i < group.size(); i++) {
        if (rankOf(group.get(i)) == rank) {
          unasked.add(group.get(i));
        }
      }
    }
    leader = unasked.get(0);
  }

  boolean isStrict() {
    return strict;
  }

  private int rankOf(Upstream server) {
    Health health = server.health();
    if (!strict) {
      return switch (health.state()) {
        case UP -> 0;
        case SLOW -> 1;
        case SUSPECT -> 2;
        case DOWN -> 3;
      };
    }
    // An old failure does not count: the server may be back, and strict order must not skip it
    // then.
    boolean works =
        health.state() == Health.HealthState.UP || health.state() == Health.HealthState.SLOW;
    return works || !health.hasFailedSince(startedAt - FAILURE_COUNTS_FOR) ? 0 : 1;
  }

  /** The servers that stand back, and that the test finds due for a copy of the query. */
  List<Upstream> takeCopies(Predicate<Health> isDue) {
    List<Upstream> copies = List.of();
    for (int i = 0; i < group.size() && !(strict && group.get(i) == leader); i++) {
      Upstream server = group.get(i);
      if (rankOf(server) > rankOf(leader) && isDue.test(server.health())) {
        copies = new ArrayList<>(copies);
        copies.add(server);
      }
    }
    return copies;
  }

  /** The next server, whether or not its turn has come. */
  @Nullable Upstream next() {
    return unasked.isEmpty() ? null : unasked.remove(0);
  }

  /** A server whose turn has come, given the exchange with the one that was asked last. */
  @Nullable Upstream due(long now, Exchange latest) {
    for (int i = 0; i < unasked.size(); i++) {
      if (turnOf(i, latest) <= now) {
        return unasked.remove(i);
      }
    }
    return null;
  }

  long nextTurn(Exchange latest) {
    long first = Long.MAX_VALUE;
    for (int i = 0; i < unasked.size(); i++) {
      first = Math.min(first, turnOf(i, latest));
    }
    return first;
  }

  private long turnOf(int index, Exchange latest) {
    if (strict) {
      long since = latest.waitingSince();
      boolean alive = latest.server().health().wasHeardSince(since);
      return since + (alive ? SLOW_NAME_AT_MOST : silenceLimit(latest.server()));
    }
    // A server that is asked this much later, and still answers first, is quicker by the margin.
    if (mayBeQuicker(unasked.get(index))) {
      return startedAt + MARGIN_MILLIS + 1;
    }
    long second =
        startedAt + Math.max(SECOND_AT_LEAST, Math.min(leader.expected(), SECOND_AT_MOST));
    return group.size() - unasked.size() + index < 2 ? second : second + THE_REST_AFTER;
  }

  /** On a link that is slow for all, asking several at once would only add to its load. */
  private boolean mayBeQuicker(Upstream rival) {
    long toBeat = leader.roundTrips().latest() - MARGIN_MILLIS;
    return toBeat > 0
        && rankOf(rival) <= rankOf(leader)
        && rival.roundTrips().mayBeUnder(toBeat, startedAt);
  }

  private static long silenceLimit(Upstream server) {
    return server.roundTrips().isMeasured()
        ? Math.max(SILENCE_AT_LEAST, Math.min(2 * server.expected(), SLOW_NAME_AT_MOST))
        : SILENCE_IF_UNMEASURED;
  }

  /** After how much silence a health check tells a slow name from a dead server. */
  long healthCheckAfter(Upstream server) {
    return strict && !unasked.isEmpty() ? silenceLimit(server) / 2 : HEALTH_CHECK_AFTER;
  }

  /**
   * Under strict order, shortens the TTL of a later server's answer, so that the first server's
   * counts again soon.
   */
  Answer limited(Answer answer, Upstream from) {
    return isSpare(from) ? answer.keptAtMost(SPARE_TTL_SECONDS) : answer;
  }

  boolean isSpare(Upstream server) {
    return strict && server != group.get(0);
  }
}
