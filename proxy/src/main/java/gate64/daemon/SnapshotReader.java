package gate64.daemon;

import gate64.config.Configuration;
import gate64.config.Options;
import gate64.config.Settings;
import gate64.dns.servers.ServerAddress;
import gate64.lan.devices.Group;
import gate64.lan.devices.NameHolders;
import gate64.lan.hosts.LanFiles;
import gate64.lan.hosts.LanHosts;
import gate64.lists.BlockLists;
import gate64.lists.ListFiles;
import gate64.nat64.Nat64Mode;
import gate64.nat64.translator.Nat64State;
import gate64.nat64.translator.TranslatorFiles;
import gate64.nat64.translator.Translators;
import gate64.nat64.translator.Uplink;
import gate64.status.Problem;
import gate64.status.StatusFile;
import gate64.status.service.ServiceLink;
import gate64.status.service.ServiceReport;
import gate64.system.Platform;
import gate64.system.files.FileContent;
import gate64.system.files.FileSet;
import gate64.system.files.FileSource;
import gate64.system.files.FileWatcher;
import gate64.system.log.Log;
import gate64.system.net.Interfaces;
import gate64.system.net.NetworkPoller;
import gate64.system.time.Clock;
import gate64.system.time.LocalZone;
import gate64.system.zone.ZoneFiles;
import gate64.upstream.ResolvConf;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Makes the snapshots for one set of settings. It runs on the worker for files. */
final class SnapshotReader {

  private final Settings settings;
  private final FileWatcher watcher;
  private final NetworkPoller network;
  private final Log log;
  private final Clock clock;
  private final File root;
  private final Translators translators;
  private final Derived<Configuration> configuration = new Derived<>();
  private final Derived<List<ServerAddress>> resolvers = new Derived<>();
  private final Derived<LanHosts> hosts = new Derived<>();
  private final Derived<BlockLists> lists = new Derived<>();
  private final Derived<LocalZone> zone = new Derived<>();
  private final Derived<TranslatorFiles> translatorFiles = new Derived<>();
  private final Derived<ServiceReport> report = new Derived<>();
  private final Derived<Object> watchedForService = new Derived<>();
  private final ServiceLink service;
  private @Nullable Object watchedVersion;
  private boolean mayDiscover;
  private Snapshot latest;

  /** The replaced snapshot is the last one of the settings before these. */
  SnapshotReader(
      Settings settings,
      @Nullable Snapshot replaced,
      FileWatcher watcher,
      NetworkPoller network,
      ServiceLink service,
      Platform platform) {
    this.service = service;
    this.settings = settings;
    this.watcher = watcher;
    this.network = network;
    log = platform.log();
    clock = platform.filesClock();
    root = platform.root();
    translators = new Translators(root);
    latest = read(null, replaced);
  }

  Snapshot latest() {
    return latest;
  }

  /** Whether there is a new snapshot. */
  boolean refresh() {
    Snapshot earlier = latest;
    latest = read(earlier, earlier);
    return !latest.sameAs(earlier);
  }

  /** Without a translator's file, only a newly loaded module of Jool could change that state. */
  boolean mayHaveTranslator() {
    TranslatorFiles files = translatorFiles.value;
    return settings.get(Options.MODE) == Nat64Mode.DISCOVER
        || !latest.nat64().translators().isEmpty()
        || (files != null && !files.isEmpty());
  }

  /** A translator starts and stops without any file or route changing. */
  boolean translatorHasChanged() {
    return !detectTranslator().sameAs(latest.nat64());
  }

  void addFilesTo(List<FileSet> sets) {
    for (Derived<?> part :
        List.of(
            configuration,
            resolvers,
            hosts,
            lists,
            zone,
            translatorFiles,
            report,
            watchedForService)) {
      if (part.files != null) {
        sets.add(part.files);
      }
    }
  }

  /** The earlier snapshot is of these settings; the last one may be of others. */
  private Snapshot read(@Nullable Snapshot earlier, @Nullable Snapshot last) {
    BlockLists earlierLists = last == null ? BlockLists.NONE : last.lists();
    Configuration merged = configuration.get(false, files -> Configuration.read(settings, files));
    Interfaces interfaces = network.interfaces();
    boolean reconfigured = earlier == null || merged != earlier.configuration();
    boolean renumbered = earlier == null || interfaces != earlier.interfaces();
    boolean mightDiscover = mayDiscover;
    Nat64Mode mode = settings.get(Options.MODE);
    mayDiscover =
        mode == Nat64Mode.DISCOVER
            || (mode == Nat64Mode.AUTO && Uplink.lacksOwnIpv4(network.routes(), interfaces));
    LanHosts lan =
        hosts.get(reconfigured || renumbered, files -> readHosts(merged, interfaces, files));
    return new Snapshot(
        merged,
        interfaces,
        network.routes(),
        resolvers.get(
            reconfigured || mayDiscover != mightDiscover, files -> readResolvers(merged, files)),
        lan,
        earlier != null && lan == earlier.hosts() ? earlier.nameHolders() : nameHolders(lan, last),
        lists.get(false, files -> ListFiles.read(settings.blocking(), earlierLists, files, log)),
        zone.get(false, this::readZone),
        detectTranslator(),
        followService(earlier),
        unreadable());
  }

  private NameHolders nameHolders(LanHosts lan, @Nullable Snapshot last) {
    List<Group> groups = settings.blocking().groups();
    File file = StatusFile.nameHoldersBeside(settings.get(Options.STATUS_FILE));
    NameHolders earlier =
        last != null
            ? last.nameHolders()
            : groups.isEmpty() ? NameHolders.NONE : NameHolders.read(file);
    return earlier.next(groups, lan, clock.epochSeconds(), file);
  }

  private LocalZone readZone(FileSource files) {
    return settings.blocking().schedules().isEmpty()
        ? LocalZone.UTC
        : ZoneFiles.read(root, Objects.toString(System.getenv("TZ"), ""), files);
  }

  /** Reads the report of OpenWrt's service, and wakes the service if it has work. */
  private ServiceReport followService(@Nullable Snapshot earlier) {
    if (!service.exists() && !settings.get(Options.ANNOUNCE_PREF64)) {
      return ServiceReport.NONE;
    }
    File path =
        Objects.requireNonNullElse(service.reportFile(), settings.get(Options.PREF64_REPORT));
    ServiceReport now = report.get(false, files -> ServiceReport.read(path, files));
    Object version =
        watchedForService.get(
            earlier == null || now != earlier.service(),
            files -> {
              now.watchThrough(files);
              return new Object();
            });
    if (watchedVersion != null && !watchedVersion.equals(version)) {
      service.watchedPathChanged();
    }
    watchedVersion = version;
    return now;
  }

  private List<Problem> unreadable() {
    List<Problem> problems = new ArrayList<>(0);
    resolvers.addUnreadable("upstream", problems);
    translatorFiles.addUnreadable("translator", problems);
    report.addUnreadable("service", problems);
    zone.addUnreadable("schedule", problems);
    if (!network.failure().isEmpty()) {
      problems.add(
          Problem.warning(
              "listeners",
              "cannot list the network devices: " + network.failure(),
              "if that lasts, restart gate64"));
    }
    return problems;
  }

  private List<ServerAddress> readResolvers(Configuration merged, FileSource files) {
    return merged.usesResolvFile() || settings.get(Options.SERVER).needsLookups() || mayDiscover
        ? ResolvConf.read(
            merged.resolvFiles(),
            files.withCopies(settings.get(Options.DNSMASQ_COPIES).orElse(null)))
        : List.of();
  }

  private LanHosts readHosts(Configuration merged, Interfaces interfaces, FileSource files) {
    return LanFiles.read(
        merged.hostsSources(interfaces),
        merged.dnsmasq.hosts().hosts(interfaces),
        files.withCopies(settings.get(Options.DNSMASQ_COPIES).orElse(null)));
  }

  /**
   * Discovery and verification ask servers, so their results join the snapshot on the event loop.
   */
  private Nat64State detectTranslator() {
    return switch (settings.get(Options.MODE)) {
      case OFF -> Nat64State.forwarder("mode is 'off'");
      case AUTO -> localTranslators();
      case DISCOVER -> translators.detectClat(translatorFiles(), network.routes());
      case ON -> {
        Nat64State state =
            Nat64State.dns64(settings.get(Options.PREFIX), "configuration", "mode is 'on'");
        Nat64State local = settings.get(Options.VERIFY_TRANSLATOR) ? localTranslators() : state;
        yield state.withTranslators(local.translators(), local.notForwarding());
      }
    };
  }

  private Nat64State localTranslators() {
    Nat64State state = translators.detect(translatorFiles(), network.routes());
    return settings.get(Options.VERIFY_TRANSLATOR)
        ? translators.withForwarding(state, network.routes())
        : state;
  }

  private TranslatorFiles translatorFiles() {
    return translatorFiles.get(
        false,
        files ->
            new TranslatorFiles(
                root, settings.get(Options.TAYGA_CONF), settings.get(Options.JOOL_REPORT), files));
  }

  /** A value that is made of files, and made anew only when one of them has changed. */
  private final class Derived<T> {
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

    void addUnreadable(String check, List<Problem> problems) {
      for (FileContent<?> file : files == null ? List.<FileContent<?>>of() : files.unreadable()) {
        problems.add(
            Problem.warning(
                    check,
                    "cannot read " + file.problem(),
                    "let gate64's user read it, or correct the option that names it")
                .about(file.version().path()));
      }
    }
  }
}
