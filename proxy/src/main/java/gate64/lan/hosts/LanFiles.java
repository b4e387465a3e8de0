package gate64.lan.hosts;

import gate64.status.Problem;
import gate64.system.files.FileContent;
import gate64.system.files.FileFormat;
import gate64.system.files.FileSource;
import java.io.File;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/** Gathers the names of all lease and hosts files. */
public final class LanFiles {
  static final int MAX_HOSTS = 5000;
  private static final int MAX_FILES = 256;

  private final FileSource files;
  private boolean lacksSomeOfDnsmasq;
  private final Set<File> taken = new HashSet<>();
  private final List<Host> listed = new ArrayList<>();
  private final List<Host> leased = new ArrayList<>();
  private final List<Lease> leases = new ArrayList<>();
  private final List<Sinks> sinks = new ArrayList<>();
  private final List<Problem> problems = new ArrayList<>();

  private LanFiles(FileSource files) {
    this.files = files;
  }

  /**
   * Where two sources name the same file, the first counts.
   *
   * @param configured hosts that stand in no such file
   */
  public static LanHosts read(List<HostsSource> sources, List<Host> configured, FileSource files) {
    LanFiles all = new LanFiles(files);
    sources.forEach(all::addSource);
    // As in dnsmasq, these come first for reverse lookups.
    all.listed.addAll(0, configured);
    return new LanHosts(
        all.listed, all.leased, all.leases, all.sinks, all.problems, all.lacksSomeOfDnsmasq);
  }

  private void addSource(HostsSource source) {
    FileFormat<HostsFile> format = HostsFile.formatOf(source);
    FileContent<List<File>> folder = files.list(source.path(), file -> true, format);
    report(folder.problem(), source);
    for (File file : Objects.requireNonNullElse(folder.value(), List.of(source.path()))) {
      if (taken.size() == MAX_FILES) {
        report("more than " + MAX_FILES + " hosts files; ignoring " + file, source);
        return;
      }
      if (taken.add(file)) {
        addFile(file, files.read(file, format), source);
      }
    }
  }

  private void addFile(File path, FileContent<HostsFile> content, HostsSource source) {
    HostsFile file = Objects.requireNonNullElse(content.value(), HostsFile.EMPTY);
    report(
        content.problem().isEmpty() ? file.problem() : "cannot read " + content.problem(), source);
    for (String skipped : file.skipped()) {
      problems.add(Problem.warning("hosts", path + ":" + skipped, "correct that line"));
    }
    List<Host> hosts = file.hosts();
    int room = MAX_HOSTS - listed.size() - leased.size();
    if (hosts.size() > room) {
      report("more than " + MAX_HOSTS + " LAN names; ignoring the rest of " + path, source);
      hosts = hosts.subList(0, room);
    }
    (source.isLeases() ? leased : listed).addAll(hosts);
    leases.addAll(file.leases());
    if (file.sinks().size() > 0) {
      sinks.add(new Sinks(path, source.naming(), file.sinks()));
    }
  }

  /** For a source whose names are not all known. */
  private void report(String reason, HostsSource source) {
    if (!reason.isEmpty()) {
      problems.add(
          Problem.warning(
                  "hosts",
                  reason,
                  "let gate64's user read the file, and keep it within the manual's limits")
              .about(source.path()));
      lacksSomeOfDnsmasq |= !source.naming().isOwn();
    }
  }
}
