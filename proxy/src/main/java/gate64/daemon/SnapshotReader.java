package gate64.daemon;

import gate64.config.Configuration;
import gate64.config.Settings;
import gate64.report.pref64.Pref64Report;
import gate64.resolve.blocking.BlockLists;
import gate64.resolve.blocking.ListFiles;
import gate64.resolve.upstream.ResolvConf;
import gate64.resolve.zones.LanFiles;
import gate64.resolve.zones.LanHosts;
import gate64.system.files.FileSet;
import gate64.system.files.FileSource;
import gate64.system.files.FileWatcher;
import gate64.system.log.Log;
import gate64.system.nat64.Nat64State;
import gate64.system.nat64.TranslatorFiles;
import gate64.system.nat64.Translators;
import gate64.system.net.Interfaces;
import gate64.system.net.NetworkPoller;
import gate64.system.net.ServerAddress;
import java.io.File;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Makes the snapshots for one set of settings. It runs on the worker for files. */
final class SnapshotReader {
  private static final File ROOT = new File("/");

  private final Settings settings;
  private final FileWatcher watcher;
  private final NetworkPoller network;
  private final Log log;
  private final Translators translators = new Translators(ROOT);
  private final Part<Configuration> configuration = new Part<>();
  private final Part<List<ServerAddress>> resolvers = new Part<>();
  private final Part<LanHosts> hosts = new Part<>();
  private final Part<BlockLists> lists = new Part<>();
  private final Part<TranslatorFiles> translatorFiles = new Part<>();
  private final Part<Pref64Report> pref64 = new Part<>();
  private Snapshot latest;

  /** The earlier lists are those of the settings that these replace. */
  SnapshotReader(
      Settings settings,
      BlockLists earlierLists,
      FileWatcher watcher,
      NetworkPoller network,
      Log log) {
    this.settings = settings;
    this.watcher = watcher;
    this.network = network;
    this.log = log;
    latest = read(null, earlierLists);
  }

  Snapshot latest() {
    return latest;
  }

  /** Whether there is a new snapshot. */
  boolean refresh() {
    Snapshot earlier = latest;
    latest = read(earlier, earlier.lists());
    return !latest.sameAs(earlier);
  }

  /** A translator starts and stops without any file or route changing. */
  boolean translatorHasChanged() {
    return settings.nat64().mode() == Settings.Mode.AUTO
        && !detectTranslator(settings.nat64()).sameAs(latest.nat64());
  }

  void addFilesTo(List<FileSet> sets) {
    for (Part<?> part : List.of(configuration, resolvers, hosts, lists, translatorFiles, pref64)) {
      if (part.files != null) {
        sets.add(part.files);
      }
    }
  }

  private Snapshot read(@Nullable Snapshot earlier, BlockLists earlierLists) {
    Configuration merged = configuration.get(false, files -> Configuration.read(settings, files));
    Interfaces interfaces = network.interfaces();
    boolean reconfigured = earlier == null || merged != earlier.configuration();
    boolean renumbered = earlier == null || interfaces != earlier.interfaces();
    Settings.Nat64 nat64 = settings.nat64();
    return new Snapshot(
        merged,
        interfaces,
        network.routes(),
        resolvers.get(reconfigured, files -> readResolvers(merged, files)),
        hosts.get(reconfigured || renumbered, files -> readHosts(merged, interfaces, files)),
        lists.get(false, files -> ListFiles.read(settings.blocking(), earlierLists, files, log)),
        detectTranslator(nat64),
        nat64.announcePref64()
            ? pref64.get(false, files -> Pref64Report.read(nat64.pref64Report(), files, log))
            : Pref64Report.NONE);
  }

  private List<ServerAddress> readResolvers(Configuration merged, FileSource files) {
    return merged.usesResolvFile() || settings.nat64().mode() == Settings.Mode.DISCOVER
        ? ResolvConf.read(merged.resolvFiles(), files.withCopies(settings.dnsmasq().copies()), log)
        : List.of();
  }

  private LanHosts readHosts(Configuration merged, Interfaces interfaces, FileSource files) {
    return LanFiles.read(
        merged.hostsSources(),
        merged.dnsmasq.hosts().hosts(interfaces),
        files.withCopies(settings.dnsmasq().copies()),
        log);
  }

  /** Discovery asks servers, so its result joins the snapshot on the event loop. */
  private Nat64State detectTranslator(Settings.Nat64 nat64) {
    if (nat64.mode() == Settings.Mode.ON) {
      return Nat64State.dns64(nat64.prefixes(), "configuration", "mode is 'on'");
    }
    if (nat64.mode() != Settings.Mode.AUTO) {
      return Nat64State.forwarder("mode is 'off'");
    }
    return translators.detect(
        translatorFiles.get(
            false,
            files -> new TranslatorFiles(ROOT, nat64.taygaFiles(), nat64.joolReport(), files, log)),
        network.routes());
  }

  /** A value that is made of files, and made anew only when one of them has changed. */
  private final class Part<T> {
    private @Nullable FileSet files;
    private @Nullable T value;

    T get(boolean otherInputChanged, Function<FileSource, T> reader) {
      if (value != null && files != null && files.isCurrent() && !otherInputChanged) {
        return value;
      }
      FileSet used = watcher.newSet(value == null);
      T fresh = reader.apply(used);
      if (value == null || files == null || otherInputChanged || !used.hasSameContentsAs(files)) {
        value = fresh;
      }
      files = used;
      return value;
    }
  }
}
