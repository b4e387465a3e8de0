package gate64.daemon;

import gate64.config.Settings;
import gate64.config.dnsmasq.Findings;
import gate64.dns.text.Text;
import gate64.dns.wire.Rcodes;
import gate64.report.activity.Activity;
import gate64.report.activity.Counters;
import gate64.report.activity.Source;
import gate64.report.pref64.Pref64Status;
import gate64.report.service.ServiceLink;
import gate64.report.status.Json;
import gate64.resolve.blocking.ListsStatus;
import gate64.resolve.cache.AnswerStore;
import gate64.resolve.server.Listeners;
import gate64.resolve.verify.PathVerdict;
import gate64.system.Platform;
import gate64.system.files.TextFile;
import gate64.system.nat64.Nat64State;
import gate64.system.net.Transport;
import java.io.File;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The contents of the status file. Scripts rely on its keys: add to them, but never rename. */
final class StatusReport {
  private final Map<String, Object> fields = new LinkedHashMap<>();

  private final List<String> notYetLogged = new ArrayList<>();
  private final Snapshot snapshot;
  private final Outage outage;
  private final long now;
  private final Nat64State nat64;

  StatusReport(Platform platform, Snapshot snapshot, Outage outage) {
    this.outage = outage;
    this.snapshot = snapshot;
    nat64 = snapshot.nat64();
    now = platform.clock().epochSeconds();
    fields.put("outage", outage.total());
    fields.put("version", Version.NUMBER);
    fields.put("flavour", Version.FLAVOUR);
    fields.put("updated", now);
    fields.put("transport", platform.transport().name());
    fields.put("mode", nat64.isDns64() ? "dns64" : "forwarder");
    fields.put("configured_mode", snapshot.settings().nat64().mode().label());
    fields.put("reason", nat64.reason());
    fields.put("prefixes", nat64.prefixes());
    fields.put("prefix_source", nat64.source());
  }

  void addTranslation(Prefixes prefixes) {
    List<Object> entries = new ArrayList<>();
    Set<String> reasons = new LinkedHashSet<>(List.of(nat64.reason()));
    prefixes
        .checks()
        .forEach(
            (prefix, check) -> {
              PathVerdict verdict = check.verdict();
              Map<String, Object> entry = new LinkedHashMap<>();
              entry.put("prefix", prefix);
              entry.put("state", verdict.state().label);
              entry.put("detail", verdict);
              entry.put("probed", timeOf(check.ageSeconds()));
              entries.add(entry);
              // In this mode the reason vouches for the translator.
              if (snapshot.settings().nat64().mode() == Settings.Mode.AUTO
                  && verdict.state() == PathVerdict.State.NOT_CHECKED) {
                reasons.add("translation is not checked: " + verdict);
              }
            });
    fields.put("reason", String.join("; ", reasons));
    fields.put("translation", entries);
    notYetLogged.addAll(prefixes.warnings());
  }

  private Object timeOf(long ageSeconds) {
    return ageSeconds < 0 ? Json.NULL : now - ageSeconds;
  }

  void addListeners(Listeners listeners) {
    fields.put("listeners", List.copyOf(listeners.endpoints()));
  }

  void addStages(PipelineBuilder builder, Pipeline pipeline) {
    List<Object> entries = pipeline.forwarding.pools.servers().status();
    entries.addAll(pipeline.forwarding.pools.dnsmasq().status());
    fields.put("upstreams", entries);
    fields.put("default_servers", builder.defaultServers());
    addCache(builder.store(), pipeline.replies.entries());
  }

  private void addCache(AnswerStore store, int finishedReplies) {
    Map<String, Object> cache = group(fields, "cache");
    cache.put("entries", store.entries());
    cache.put("max_entries", store.capacity());
    cache.put("bytes", store.usedBytes());
    cache.put("max_bytes", AnswerStore.entryBytes(store.capacity()));
    cache.put("finished_replies", finishedReplies);
  }

  void addLoad(Activity activity, int inFlight, int tcpConnections) {
    Counters counted = activity.counters();
    Map<String, Object> counters = group(fields, "counters");
    counters.put("queries", counted.queries());
    for (Source source : List.of(Source.LOCAL, Source.CACHE, Source.UPSTREAM, Source.SYNTHESIZED)) {
      counters.put(source.label(), counted.from(source));
    }
    for (int rcode :
        new int[] {
          Rcodes.NOERROR,
          Rcodes.NXDOMAIN,
          Rcodes.SERVFAIL,
          Rcodes.REFUSED,
          Rcodes.FORMERR,
          Rcodes.NOTIMP,
          Rcodes.BADVERS
        }) {
      counters.put(Rcodes.name(rcode).toLowerCase(Locale.ROOT), counted.withRcode(rcode));
    }
    counters.put(Source.BLOCKED.label(), counted.from(Source.BLOCKED));
    Map<String, Object> clients = group(fields, "clients");
    clients.put("last_served", timeOf(activity.lastClients().secondsSinceServed()));
    clients.put("last_refused", timeOf(activity.lastClients().secondsSinceRefused()));
    clients.put("refused_address", activity.lastClients().refusedAddress());
    fields.put("in_flight", inFlight);
    fields.put("tcp_connections", tcpConnections);
    fields.put("lan_names", snapshot.hosts().nameCount());
    fields.put("history", activity.history());
    fields.put("keep_queries", snapshot.settings().keepQueries());
  }

  void addService(ServiceLink service) {
    if (service.exists()) {
      fields.put("service", service.fields());
      notYetLogged.addAll(service.warnings());
    }
  }

  void addBlocking(PipelineBuilder builder, Pipeline pipeline) {
    Map<File, Integer> otherFiles =
        new LinkedHashMap<>(snapshot.configuration().dnsmasq.blockLists());
    for (boolean own : new boolean[] {true, false}) {
      snapshot
          .hosts()
          .blockLists(own)
          .forEach(hosts -> otherFiles.put(hosts.file(), hosts.names().size()));
    }
    ListsStatus lists = new ListsStatus(snapshot.lists(), otherFiles, now);
    Map<String, Object> blocking = group(fields, "blocking");
    blocking.put("enabled", snapshot.settings().blocking().enabled());
    blocking.put("names", lists.blockedNames());
    blocking.put("lists", lists.entries());
    blocking.put("paused_until", builder.pause().until());
    blocking.put("groups", pipeline.service.devices().status());
    notYetLogged.addAll(lists.warnings());
    notYetLogged.addAll(builder.neighbourWarnings());
  }

  void addFeatures() {
    Settings settings = snapshot.settings();
    Pref64Status pref64 = snapshot.pref64Status();
    fields.put("pref64", pref64.fields());
    notYetLogged.addAll(pref64.warnings());
    if (snapshot.configuration().dnsmasq.isFollowed()) {
      addDnsmasq(settings.dnsmasq(), snapshot.configuration().dnsmasq.findings());
    }
  }

  void addReloads(Warnings warnings, String file) {
    Map<String, Object> reloads = group(fields, "reloads");
    reloads.put("count", warnings.reloads());
    reloads.put("file", file);
    reloads.put("problems", warnings.failedReload());
  }

  /** Comes last, as it takes in the warnings of the other parts. */
  void addWarnings(Warnings warnings, List<String> listenProblems) {
    List<String> logged = new ArrayList<>(outage.partial());
    logged.addAll(snapshot.settings().warnings());
    logged.addAll(listenProblems);
    logged.addAll(snapshot.lists().problems());
    snapshot.hosts().problems().forEach(problem -> logged.add(problem.text()));
    fields.put("listen_problems", listenProblems);
    List<String> all = warnings.gather(logged, notYetLogged);
    if (!outage.total().isEmpty()) {
      all.add(0, outage.total());
    }
    fields.put("warnings", all);
  }

  private void addDnsmasq(Settings.Dnsmasq settings, Findings findings) {
    List<Findings.Finding> lost = findings.lost(nat64.isDns64());
    lost.forEach(finding -> notYetLogged.add(finding.asWarning()));
    Map<String, Object> dnsmasq = group(fields, "dnsmasq");
    dnsmasq.put("conf", Objects.toString(settings.conf(), ""));
    dnsmasq.put("server", Objects.toString(settings.server(), ""));
    dnsmasq.put("done_here", findings.doneHere());
    dnsmasq.put("reading", findings.unread());
    dnsmasq.put("handed_over", entries(findings.handedOver(), "names"));
    dnsmasq.put("lost", entries(lost, "reason"));
  }

  private static List<Object> entries(List<Findings.Finding> findings, String textKey) {
    List<Object> entries = new ArrayList<>();
    for (Findings.Finding finding : findings) {
      Map<String, Object> entry = new LinkedHashMap<>();
      entry.put("where", finding.where());
      entry.put("directive", finding.directive());
      entry.put(textKey, finding.text());
      entries.add(entry);
    }
    return entries;
  }

  Map<String, Object> fields() {
    return fields;
  }

  /** Adds what has to be read from /proc, so this runs off the event loop. */
  static Map<String, Object> withProcess(Map<String, Object> fields) {
    String process = TextFile.readOrEmpty(new File("/proc/self/status"));
    Runtime runtime = Runtime.getRuntime();
    fields.put("pid", Text.field(process, "Pid"));
    Map<String, Object> memory = group(fields, "memory");
    memory.put("resident_kib", Text.field(process, "VmRSS"));
    memory.put("anonymous_kib", Text.field(process, "RssAnon"));
    memory.put("peak_kib", Text.field(process, "VmHWM"));
    memory.put("heap_kib", (runtime.totalMemory() - runtime.freeMemory()) / 1024);
    memory.put("buffers_kib", Transport.ALLOCATOR.pinnedDirectMemory() / 1024);
    return fields;
  }

  private static Map<String, Object> group(Map<String, Object> fields, String name) {
    Map<String, Object> group = new LinkedHashMap<>();
    fields.put(name, group);
    return group;
  }
}
