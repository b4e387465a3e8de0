package gate64.resolve.blocking;

import gate64.dns.wire.Name;
import gate64.system.Platform;
import gate64.system.Worker;
import java.io.File;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The lists in force, which outlast a reload. A worker builds each new version beside the old one,
 * and the event loop then swaps the two.
 */
public final class BlockLists {
  private static final int MAX_LISTS = 256;

  private final Platform platform;
  private final Runnable onChange;
  private volatile @Nullable BlockingRules wanted;
  private volatile int ignoredLists;

  // These belong to the worker for lists while it is building, and to poll otherwise.
  private volatile boolean building;
  private final Map<File, WatchedList> watched = new LinkedHashMap<>();
  private Map<File, ListSource> found = Map.of();
  private @Nullable ListFinder finder;

  // These belong to the event loop.
  private List<WatchedList.State> inForce = List.of();
  private boolean closed;

  /** The task runs on the event loop whenever a list or its problem has changed. */
  public BlockLists(Platform platform, Runnable onChange) {
    this.platform = platform;
    this.onChange = onChange;
  }

  /** Lists that the rules no longer name stay in force until the new ones are. */
  public void follow(BlockingRules rules) {
    wanted = rules;
    platform.worker().execute(() -> platform.guarded(this::poll));
  }

  /** Looks at the files, off the event loop, and reads none of them. Call it every second. */
  @SuppressWarnings("ReferenceEquality") // Each reload brings new rules, even if they are alike.
  public synchronized void poll() {
    BlockingRules rules = wanted;
    if (building || rules == null) {
      return;
    }
    boolean reloaded = finder == null || finder.rules != rules;
    finder = finder == null || reloaded ? new ListFinder(rules) : finder;
    Map<File, ListSource> sources = finder.poll();
    if (sources != null) {
      watch(sources, reloaded);
    }
    List<WatchedList> due = new ArrayList<>(0);
    for (WatchedList list : watched.values()) {
      if (list.poll() && (!reloaded || found.containsKey(list.source.file()))) {
        due.add(list);
      }
    }
    if (!due.isEmpty() || (sources != null && !watched.isEmpty())) {
      building = true;
      platform
          .workers()
          .of(Worker.LISTS)
          .execute(() -> platform.guarded(() -> build(due, reloaded)));
    }
  }

  private void watch(Map<File, ListSource> sources, boolean reloaded) {
    found = new LinkedHashMap<>();
    for (ListSource source : sources.values()) {
      WatchedList known = watched.get(source.file());
      if (found.size() == MAX_LISTS) {
        break;
      } else if (known == null) {
        watched.put(
            source.file(), new WatchedList(source, reloaded, platform.clock(), platform.log()));
      } else if (reloaded) {
        known.retryIfRefused();
      }
      found.put(source.file(), source);
    }
    ignoredLists = sources.size() - found.size();
    if (ignoredLists > 0) {
      platform.log().warnRarely("block lists", tooManyLists());
    }
  }

  private void build(List<WatchedList> due, boolean reloaded) {
    try {
      for (WatchedList list : due) {
        if (wanted == null) {
          return;
        }
        platform.guarded(list::update);
        // One at a time, so that only one list is ever in memory twice.
        publish();
      }
      // A file that left its folder gets its time to come back.
      if (watched
              .values()
              .removeIf(
                  list -> !found.containsKey(list.source.file()) && (reloaded || list.isOver()))
          || due.isEmpty()) {
        publish();
      }
    } finally {
      building = false;
    }
  }

  private void publish() {
    List<WatchedList.State> states = new ArrayList<>();
    for (WatchedList list : watched.values()) {
      states.add(list.state());
    }
    platform.transport().loop().execute(() -> platform.guarded(() -> swap(states)));
  }

  private void swap(List<WatchedList.State> states) {
    List<BlockList> leaving = new ArrayList<>();
    boolean changed = states.size() != inForce.size();
    for (int i = 0; i < inForce.size(); i++) {
      leaving.add(inForce.get(i).list());
      changed = changed || !inForce.get(i).sameAs(states.get(i));
    }
    for (WatchedList.State state : states) {
      leaving.remove(state.list());
    }
    inForce = states;
    leaving.forEach(BlockList::free);
    if (closed) {
      close();
    } else if (changed) {
      onChange.run();
    }
  }

  /** On the event loop, as are all that follow. */
  public void close() {
    wanted = null;
    closed = true;
    inForce.forEach(state -> state.list().free());
  }

  /** Every standing problem, in words. */
  public List<String> problems() {
    List<String> problems = new ArrayList<>();
    for (WatchedList.State state : inForce) {
      if (!state.problem().isEmpty()) {
        problems.add(state.source().describe(state.problem()));
      }
    }
    if (ignoredLists > 0) {
      problems.add(tooManyLists());
    }
    return problems;
  }

  private String tooManyLists() {
    return ignoredLists + " block lists are ignored, as the limit is " + MAX_LISTS;
  }

  List<WatchedList.State> inForce() {
    return inForce;
  }

  long epochSeconds() {
    return platform.clock().epochSeconds();
  }

  /** The name of the first list that blocks the name, exceptions aside. */
  @Nullable String listing(Name name) {
    for (int i = 0; i < inForce.size(); i++) {
      if (inForce.get(i).list().blocks(name)) {
        return inForce.get(i).source().name();
      }
    }
    return null;
  }

  boolean excepts(Name name) {
    for (int i = 0; i < inForce.size(); i++) {
      if (inForce.get(i).list().excepts(name)) {
        return true;
      }
    }
    return false;
  }
}
