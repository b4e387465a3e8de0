package gate64.status.activity;

import com.grack.nanojson.JsonObject;
import gate64.dns.query.Source;
import gate64.system.time.Clock;
import java.io.File;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the daemon has been asked: the totals, a day's counts, and the last queries. */
public final class Activity {
  private final Counters counters = new Counters();
  private final LastClients lastClients;
  private final History history;
  private final QueryFile file;
  // The event loop fills it, and the status worker empties it.
  private final ArrayDeque<KeptQuery> unwritten = new ArrayDeque<>();
  private final Clock clock;
  private @Nullable TopLists top;

  private record TopLists(TopList devices, TopList blocked) {}

  public Activity(Clock clock) {
    this.clock = clock;
    lastClients = new LastClients(clock);
    history = new History(clock, counters::from);
    file = new QueryFile(clock);
  }

  public Counters counters() {
    return counters;
  }

  public LastClients lastClients() {
    return lastClients;
  }

  /** The status key "history". */
  public JsonObject history() {
    return history.report();
  }

  /** Its text is made later, off the event loop. */
  public synchronized void keep(KeptQuery kept, int limit) {
    while (unwritten.size() >= limit) {
      unwritten.remove();
    }
    unwritten.add(kept);
    AnsweredQuery query = kept.query();
    long now = query.answeredAt();
    top = top == null ? new TopLists(new TopList(now), new TopList(now)) : top;
    top.devices().count(kept.device().isEmpty() ? query.client() : kept.device(), now);
    if (query.source() == Source.BLOCKED && query.name() != null) {
      top.blocked().count(query.name(), now);
    }
  }

  /** The members of the file of queries that hold the day's top lists. */
  private synchronized JsonObject topLists(int limit) {
    top = limit == 0 ? null : top;
    JsonObject lists = new JsonObject();
    lists.put("top_devices", top == null ? List.of() : top.devices().toJson(clock.millis()));
    lists.put("top_blocked", top == null ? List.of() : top.blocked().toJson(clock.millis()));
    return lists;
  }

  private synchronized List<KeptQuery> takeUnwritten() {
    List<KeptQuery> batch = new ArrayList<>(unwritten);
    unwritten.clear();
    return batch;
  }

  /**
   * Brings the file of queries up to date, or removes it for a limit of 0. For the status worker.
   */
  public void writeQueries(File statusFile, int limit) throws IOException {
    file.update(statusFile, takeUnwritten(), topLists(limit), limit);
  }
}
