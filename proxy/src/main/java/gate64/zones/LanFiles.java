package gate64.zones;

import gate64.files.TextFile;
import gate64.files.WatchedFile;
import gate64.log.Log;
import gate64.wire.Name;
import java.io.File;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Follows the lease and hosts files. It does I/O, so it stays off the event loop. */
public final class LanFiles {
  private static final int MAX_FILE_BYTES = 1024 * 1024;
  private static final int MAX_FILES = 256;
  private static final int MAX_HOSTS = 5000;

  private final @Nullable File leaseFile;
  private final List<File> hostsPaths;
  private final @Nullable Name domain;
  private final Log log;
  private Map<File, HostsFile> files = Map.of();
  private LanHosts hosts = LanHosts.NONE;

  public LanFiles(@Nullable File leaseFile, List<File> hostsPaths, @Nullable Name domain, Log log) {
    this.leaseFile = leaseFile;
    this.hostsPaths = hostsPaths;
    this.domain = domain;
    this.log = log;
  }

  public LanHosts poll() {
    Map<File, HostsFile> current = new LinkedHashMap<>();
    boolean changed = false;
    int room = MAX_HOSTS;
    for (File path : paths()) {
      HostsFile file = files.get(path);
      file = file == null ? new HostsFile(path) : file;
      current.put(path, file);
      changed |= file.poll(room);
      room = Math.max(0, room - file.inForce.size());
    }
    changed |= current.size() != files.size();
    files = current;
    if (changed) {
      List<Host> listed = new ArrayList<>();
      List<Host> leased = new ArrayList<>();
      for (HostsFile file : files.values()) {
        (file.isLeases ? leased : listed).addAll(file.inForce);
      }
      hosts = new LanHosts(listed, leased, domain);
    }
    return hosts;
  }

  private Set<File> paths() {
    Set<File> paths = new LinkedHashSet<>();
    if (leaseFile != null) {
      paths.add(leaseFile);
    }
    for (File path : hostsPaths) {
      for (File file : path.isDirectory() ? filesIn(path) : List.of(path)) {
        // Editors and atomic writers leave such files beside the real one.
        boolean scratch =
            !file.equals(path) && (file.getName().startsWith(".") || file.getName().endsWith("~"));
        if (paths.size() == MAX_FILES) {
          log.warnRarely(
              "hosts files", "more than " + MAX_FILES + " hosts files; ignoring " + file);
        } else if (!scratch) {
          paths.add(file);
        }
      }
    }
    return paths;
  }

  /** While a folder cannot be listed, the files that it had stay in force. */
  private List<File> filesIn(File folder) {
    List<File> listed = TextFile.list(folder);
    if (listed == null) {
      log.warnRarely(folder.getPath(), "cannot list " + folder);
      listed = new ArrayList<>(files.keySet());
      listed.removeIf(file -> !folder.equals(file.getParentFile()));
    }
    return listed;
  }

  private final class HostsFile {
    private final File path;
    private final boolean isLeases;
    private final WatchedFile watched;
    private List<Host> lastWhole = List.of();
    private List<Host> inForce = List.of();

    HostsFile(File path) {
      this.path = path;
      isLeases = path.equals(leaseFile);
      watched = new WatchedFile(path, MAX_FILE_BYTES, log);
    }

    /** Whether the file was read anew. New names count at once; lost ones once it is whole. */
    boolean poll(int room) {
      String text = watched.poll();
      if (text == null) {
        return false;
      }
      List<Host> read =
          isLeases ? HostFormats.leases(text, domain, room) : HostFormats.hosts(text, domain, room);
      // These files are rewritten in place, so we may have caught the writer halfway.
      boolean cutShort = isLeases && !text.isEmpty() && !text.endsWith("\n");
      List<Host> merged = watched.isSettled() && !cutShort ? read : withMissing(read, lastWhole);
      if (merged.size() > room) {
        log.warnRarely(
            "hosts", "more than " + MAX_HOSTS + " LAN names; ignoring the rest of " + path);
      }
      inForce = List.copyOf(merged.subList(0, Math.min(room, merged.size())));
      lastWhole = cutShort ? inForce : read;
      return true;
    }

    private static List<Host> withMissing(List<Host> read, List<Host> earlier) {
      Set<Name> names = new HashSet<>();
      for (Host host : read) {
        names.add(host.name());
      }
      List<Host> merged = new ArrayList<>(read);
      for (Host host : earlier) {
        if (!names.contains(host.name())) {
          merged.add(host);
        }
      }
      return merged;
    }
  }
}
