package gate64.upstream;

import gate64.dns.address.Address;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Shares the streams of a full connection among the clients. */
final class StreamShares {
  private final Collection<Attempt> holders;
  private final Map<Address, Integer> byClient = new HashMap<>();

  /** The holders are given the oldest first. */
  StreamShares(Collection<Attempt> holders) {
    this.holders = holders;
    holders.forEach(attempt -> byClient.merge(attempt.client(), 1, Integer::sum));
  }

  private int shareOf(Attempt attempt) {
    return byClient.getOrDefault(attempt.client(), 0);
  }

  /** The oldest query of the client that holds least. A repeat waits behind all first tries. */
  Attempt nextOf(Collection<Attempt> queue) {
    return Collections.min(
        queue,
        Comparator.comparingInt(
            attempt -> shareOf(attempt) + (attempt.isSpare() ? holders.size() + 1 : 0)));
  }

  /**
   * The holders that give way to the first tries in the queue: repeats, and those that were sent by
   * then. The clients that hold most come first.
   */
  List<Attempt> givingWay(Collection<Attempt> queue, long sentBy) {
    int wanted = (int) queue.stream().filter(attempt -> !attempt.isSpare()).count();
    List<Attempt> overdue = new ArrayList<>(holders);
    overdue.removeIf(attempt -> !attempt.isSpare() && attempt.sentAt() > sentBy);
    overdue.sort(Comparator.comparingInt(attempt -> -shareOf(attempt)));
    return overdue.subList(0, Math.min(wanted, overdue.size()));
  }
}
