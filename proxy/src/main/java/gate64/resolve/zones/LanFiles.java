package gate64.resolve.zones;

import gate64.system.files.FollowedPath;
import gate64.system.log.Log;
import java.io.File;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Follows the lease and hosts files. It does I/O, so it stays off the event loop. */
public final class LanFiles {
  static final int MAX_HOSTS = 5000;
  private static final int MAX_FILES = 256;

  private final List<Place> places = new ArrayList<>();
  private final @Nullable File copies;
  private final Log log;
  private Map<File, HostsFile> files = Map.of();
  private List<Host> configured = List.of();
  private LanHosts hosts = LanHosts.NONE;

  /** Where two sources name the same file, the first counts. */
  public LanFiles(List<HostsSource> sources, @Nullable File copies, Log log) {
    this.copies = copies;
    this.log = log;
    for (HostsSource source : sources) {
      places.add(new Place(source));
    }
  }

  /**
   * The same object while nothing changes. The caller frees the sinks that it no longer holds.
   *
   * @param fromSettings hosts that stand in no such file; the same object while they stay
   */
  public LanHosts poll(List<Host> fromSettings) {
    boolean changed = fromSettings != configured;
    configured = fromSettings;
    boolean relisted = false;
    for (Place place : places) {
      relisted |= place.poll();
    }
    if (relisted) {
      gatherFiles();
    }
    int room = MAX_HOSTS;
    for (HostsFile file : files.values()) {
      changed |= file.poll(room);
      room = Math.max(0, room - file.hosts().size());
    }
    if (changed || relisted) {
      hosts = gatherHosts();
    }
    return hosts;
  }

  private void gatherFiles() {
    Map<File, HostsFile> current = new LinkedHashMap<>();
    for (Place place : places) {
      for (File path : place.paths) {
        if (current.size() == MAX_FILES) {
          place.problem = "more than " + MAX_FILES + " hosts files; ignoring " + path;
          break;
        }
        if (!current.containsKey(path)) {
          HostsFile known = files.get(path);
          current.put(
              path,
              known != null
                  ? known
                  : new HostsFile(
                      new HostsSource(path, place.source.isLeases(), place.source.naming()),
                      copies));
        }
      }
    }
    files = current;
  }

  private LanHosts gatherHosts() {
    List<Host> listed = new ArrayList<>();
    List<Host> leased = new ArrayList<>();
    List<Sinks> sinks = new ArrayList<>();
    List<LanHosts.Problem> problems = new ArrayList<>();
    for (Place place : places) {
      report(place.problem, place.source, problems);
    }
    for (HostsFile file : files.values()) {
      HostsSource source = file.source();
      (source.isLeases() ? leased : listed).addAll(file.hosts());
      if (file.sinks().size() > 0) {
        sinks.add(new Sinks(source.path(), source.naming(), file.sinks()));
      }
      report(file.problem(), source, problems);
    }
    // As in dnsmasq, these come first for reverse lookups.
    listed.addAll(0, configured);
    return new LanHosts(listed, leased, sinks, problems);
  }

  private void report(
      @Nullable String problem, HostsSource source, List<LanHosts.Problem> problems) {
    if (problem != null) {
      log.warnRarely(problem, problem);
      problems.add(new LanHosts.Problem(problem, !source.naming().isOwn()));
    }
  }

  /** A configured path, and the files that it stands for. */
  private final class Place {
    private final HostsSource source;
    private final FollowedPath path;
    private List<File> paths = List.of();
    private @Nullable String problem;
    private boolean settled;

    Place(HostsSource source) {
      this.source = source;
      path = new FollowedPath(source.path(), copies);
    }

    /** Whether the files differ. While a folder cannot be listed, those that it had stay. */
    boolean poll() {
      boolean changed = path.hasChanged();
      if (!changed && settled) {
        return false;
      }
      settled = !changed;
      List<File> now = path.stamp().isFolder() ? path.list() : List.of(source.path());
      boolean differs = now == null ? problem == null : problem != null || !now.equals(paths);
      problem = now == null ? "cannot list " + source.path() : null;
      paths = now == null ? paths : now;
      return differs;
    }
  }
}
