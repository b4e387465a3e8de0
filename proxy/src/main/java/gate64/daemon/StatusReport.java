package gate64.daemon;

import com.grack.nanojson.JsonObject;
import gate64.config.Options;
import gate64.config.Settings;
import gate64.config.dnsmasq.Findings;
import gate64.dns.address.Endpoint;
import gate64.dns.query.Source;
import gate64.dns.text.Text;
import gate64.dns.wire.Rcodes;
import gate64.nat64.Nat64Mode;
import gate64.nat64.translator.Nat64State;
import gate64.nat64.verify.PathVerdict;
import gate64.resolve.cache.AnswerStore;
import gate64.resolve.dnsmasq.RelayedClients;
import gate64.server.Listeners;
import gate64.status.Problem;
import gate64.status.activity.Activity;
import gate64.status.activity.Counters;
import gate64.status.service.ServiceLink;
import gate64.system.Platform;
import java.io.File;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The contents of the status. Scripts rely on its keys: add to them, but never rename. */
final class StatusReport {
  private static final int[] COUNTED_RCODES = {
    Rcodes.NOERROR,
    Rcodes.NXDOMAIN,
    Rcodes.SERVFAIL,
    Rcodes.REFUSED,
    Rcodes.FORMERR,
    Rcodes.NOTIMP,
    Rcodes.BADVERS
  };

  private final JsonObject fields = new JsonObject();
  private final Pipeline pipeline;
  private final PipelineBuilder builder;
  private final Snapshot snapshot;
  private final Settings settings;
  private final long now;

  StatusReport(Pipeline pipeline, PipelineBuilder builder, Platform platform) {
    this.pipeline = pipeline;
    this.builder = builder;
    snapshot = pipeline.snapshot;
    settings = snapshot.settings();
    now = platform.clock().epochSeconds();
    Problem outage = Outage.of(pipeline);
    fields.put("outage", outage == null ? "" : outage.text());
    fields.put("version", Version.NUMBER);
    fields.put("flavour", Version.FLAVOUR);
    fields.put("updated", now);
    fields.put("transport", platform.transport().name());
    fields.put("config_file", settings.ownersFile().getAbsolutePath());
    addNat64();
    addUpstreams();
    addCache();
    if (pipeline.forwarding.validation != null) {
      fields.put("dnssec", builder.verdicts().status());
    }
    fields.put("blocking", BlockingStatus.of(pipeline, platform.clock()));
    addDnsmasq();
  }

  private void addNat64() {
    Nat64State nat64 = snapshot.nat64();
    List<Object> entries = new ArrayList<>();
    Set<String> reasons = new LinkedHashSet<>(List.of(nat64.reason()));
    builder
        .prefixes()
        .checks()
        .forEach(
            (prefix, check) -> {
              PathVerdict verdict = builder.prefixes().verdict(prefix, check);
              JsonObject entry = new JsonObject();
              entry.put("prefix", prefix.toString());
              entry.put("state", verdict.state().label);
              entry.put("detail", verdict.toString());
              entry.put("probed", timeOf(check.ageSeconds()));
              entries.add(entry);
              // In this mode the reason vouches for the translator.
              if (settings.get(Options.MODE) == Nat64Mode.AUTO
                  && verdict.state() == PathVerdict.PathState.NOT_CHECKED
                  && nat64.prefixes().contains(prefix)) {
                reasons.add("translation is not checked: " + verdict);
              }
            });
    fields.put("mode", nat64.isDns64() ? "dns64" : "forwarder");
    fields.put("configured_mode", settings.get(Options.MODE).toString());
    fields.put("reason", String.join("; ", reasons));
    fields.put("prefixes", Text.ofEach(nat64.prefixes()));
    fields.put("prefix_source", nat64.source());
    fields.put("translation", entries);
    fields.put("ipv6_only", snapshot.routes().isIpv6Only());
    fields.put("pref64", snapshot.pref64Status().fields());
  }

  private @Nullable Long timeOf(long ageSeconds) {
    return ageSeconds < 0 ? null : now - ageSeconds;
  }

  private void addUpstreams() {
    List<Object> entries = pipeline.forwarding.pools.servers().status();
    entries.addAll(pipeline.forwarding.pools.dnsmasq().status());
    fields.put("upstreams", entries);
    fields.put("default_servers", Text.ofEach(builder.defaultServers()));
    List<String> files = new ArrayList<>();
    for (File file : snapshot.configuration().resolvFiles()) {
      files.add(file.getAbsolutePath());
    }
    fields.put("resolv_files", files);
  }

  private void addCache() {
    AnswerStore store = builder.store();
    JsonObject cache = group(fields, "cache");
    cache.put("entries", store.entries());
    cache.put("max_entries", store.capacity());
    cache.put("bytes", store.usedBytes());
    cache.put("max_bytes", store.maxBytes());
    cache.put("finished_replies", pipeline.replies.entries());
    cache.put("renewals", builder.renewalsSent());
    fields.put("in_flight", builder.queriesInFlight());
    fields.put("lan_names", snapshot.hosts().nameCount());
  }

  private void addDnsmasq() {
    if (!snapshot.configuration().dnsmasq.isFollowed()) {
      return;
    }
    Findings findings = snapshot.configuration().dnsmasq.findings();
    JsonObject dnsmasq = group(fields, "dnsmasq");
    dnsmasq.put("conf", settings.get(Options.DNSMASQ_CONF).orElseThrow().getPath());
    dnsmasq.put("server", Objects.toString(settings.get(Options.DNSMASQ_SERVER).orElse(null), ""));
    dnsmasq.put("done_here", Text.ofEach(findings.doneHere()));
    dnsmasq.put("reading", List.of());
    dnsmasq.put("handed_over", entries(findings.handedOver(), "names"));
    dnsmasq.put("lost", entries(findings.lost(snapshot.nat64().isDns64()), "reason"));
  }

  private static List<Object> entries(List<Findings.Finding> findings, String textKey) {
    List<Object> entries = new ArrayList<>();
    for (Findings.Finding finding : findings) {
      JsonObject entry = new JsonObject();
      entry.put("where", finding.where());
      entry.put("directive", finding.directive());
      entry.put(textKey, finding.text());
      entries.add(entry);
    }
    return entries;
  }

  void addListeners(Listeners listeners) {
    List<Endpoint> forClients = new ArrayList<>(listeners.endpoints());
    forClients.remove(RelayedClients.LISTENER);
    fields.put("listeners", Text.ofEach(forClients));
    fields.put("listen_problems", Text.ofEach(listeners.problems()));
    fields.put("taken_listeners", Text.ofEach(listeners.taken()));
    fields.put("tcp_connections", listeners.tcpConnections());
  }

  void addActivity(Activity activity) {
    Counters counted = activity.counters();
    JsonObject counters = group(fields, "counters");
    counters.put("queries", counted.queries());
    for (Source source : Source.values()) {
      counters.put(source.label(), counted.from(source));
    }
    for (int rcode : COUNTED_RCODES) {
      counters.put(Rcodes.name(rcode).toLowerCase(Locale.ROOT), counted.withRcode(rcode));
    }
    JsonObject clients = group(fields, "clients");
    clients.put("last_served", timeOf(activity.lastClients().secondsSinceServed()));
    clients.put("last_refused", timeOf(activity.lastClients().secondsSinceRefused()));
    clients.put("refused_address", activity.lastClients().refusedAddress());
    fields.put("history", activity.history());
    fields.put("keep_queries", settings.get(Options.KEEP_QUERIES));
  }

  void addService(ServiceLink service) {
    if (service.exists()) {
      fields.put("service", service.fields(snapshot.service()));
    }
  }

  /**
   * @param refusal what was wrong with the last one
   */
  void addReloads(long count, String file, List<Problem> refusal) {
    JsonObject reloads = group(fields, "reloads");
    reloads.put("count", count);
    reloads.put("file", file);
    reloads.put("problems", Problem.textsOf(refusal));
  }

  void addProblems(Set<Problem> problems) {
    List<Object> entries = new ArrayList<>();
    List<String> warnings = new ArrayList<>();
    for (Problem problem : problems) {
      entries.add(problem.toJson());
      warnings.add(problem.toString());
    }
    fields.put("problems", entries);
    fields.put("warnings", warnings);
  }

  JsonObject fields() {
    return fields;
  }

  private static JsonObject group(JsonObject fields, String name) {
    JsonObject group = new JsonObject();
    fields.put(name, group);
    return group;
  }
}
