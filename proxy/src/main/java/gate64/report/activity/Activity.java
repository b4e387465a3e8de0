package gate64.report.activity;

import gate64.system.log.Log;
import gate64.system.time.Clock;
import java.io.File;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** What the daemon has been asked: the totals, a day's counts, and the last queries. */
public final class Activity {
  private final Counters counters = new Counters();
  private final LastClients lastClients;
  private final History history;
  private final QueryFile file;
  // The event loop fills it, and the status worker empties it.
  private final ArrayDeque<AnsweredQuery> unwritten = new ArrayDeque<>();

  public Activity(Clock clock, Log log) {
    lastClients = new LastClients(clock);
    history = new History(clock, counters::from);
    file = new QueryFile(clock, log);
  }

  public Counters counters() {
    return counters;
  }

  public LastClients lastClients() {
    return lastClients;
  }

  /** The status key "history". */
  public Map<String, Object> history() {
    return history.report();
  }

  /** Its text is made later, off the event loop. */
  public synchronized void keep(AnsweredQuery query, int limit) {
    while (unwritten.size() >= limit) {
      unwritten.remove();
    }
    unwritten.add(query);
  }

  private synchronized List<AnsweredQuery> takeUnwritten() {
    List<AnsweredQuery> batch = new ArrayList<>(unwritten);
    unwritten.clear();
    return batch;
  }

  /**
   * Brings the file of queries up to date, or removes it for a limit of 0. For the status worker.
   *
   * @return whether that worked
   */
  public boolean writeQueries(File statusFile, int limit) {
    return file.update(statusFile, takeUnwritten(), limit);
  }
}
