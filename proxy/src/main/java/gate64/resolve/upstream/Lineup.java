package gate64.resolve.upstream;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The order in which one lookup asks its servers, and when. Times count from its start. */
final class Lineup {
  // Two silent servers still leave an answer within a second.
  static final long SECOND_AT_LEAST = 400;
  private static final long SECOND_AT_MOST = 1500;
  static final long THE_REST_AFTER = 300;
  // A server that is asked now, and still answers first, is quicker by more than the margin.
  private static final long RACE_AT = Standing.MARGIN_MILLIS + 1;

  private final List<Upstream> group;
  private final Upstream leader;
  private final List<Upstream> unasked;
  private final long secondAt;
  private boolean racing;

  /** The owner's order, but servers that are slow, silent or failing stand back, in that order. */
  Lineup(List<Upstream> group) {
    this.group = group;
    unasked = new ArrayList<>(group.size());
    for (int rank = 0; unasked.size() < group.size(); rank++) {
      for (int i = 0; i < group.size(); i++) {
        if (group.get(i).rank() == rank) {
          unasked.add(group.get(i));
        }
      }
    }
    leader = unasked.get(0);
    secondAt = Math.max(SECOND_AT_LEAST, Math.min(leader.expected(), SECOND_AT_MOST));
    racing =
        leader.roundTrips().latest() > Standing.MARGIN_MILLIS
            || leader.standing().lostItsLastRace();
  }

  /** The servers that stand back, and whose turn it is to get a copy. */
  List<Upstream> takeTrials() {
    List<Upstream> trials = List.of();
    for (int i = 1; i < unasked.size(); i++) {
      Upstream server = unasked.get(i);
      if (server.rank() > leader.rank() && server.standing().takeTrial()) {
        trials = new ArrayList<>(trials);
        trials.add(server);
      }
    }
    return trials;
  }

  @Nullable Upstream next() {
    return unasked.isEmpty() ? null : unasked.remove(0);
  }

  long nextDue() {
    return unasked.isEmpty() ? Long.MAX_VALUE : racing ? RACE_AT : turnAt();
  }

  private long turnAt() {
    return group.size() - unasked.size() < 2 ? secondAt : secondAt + THE_REST_AFTER;
  }

  /** A server that is to be asked by now, if there is one. */
  @Nullable Upstream due(long elapsed, long now) {
    if (racing && elapsed >= RACE_AT) {
      for (int i = 0; i < unasked.size(); i++) {
        if (mayBeatTheLeader(unasked.get(i), now)) {
          return unasked.remove(i);
        }
      }
      racing = false;
    }
    return elapsed >= turnAt() ? next() : null;
  }

  /** On a link that is slow for all, races would only add to its load. */
  private boolean mayBeatTheLeader(Upstream rival, long now) {
    return rival.rank() <= leader.rank()
        && (leader.standing().lostItsLastRace()
            || rival
                .roundTrips()
                .mayBeUnder(leader.roundTrips().latest() - Standing.MARGIN_MILLIS, now));
  }
}
