package gate64.config;

import gate64.dns.wire.Name;
import gate64.report.pref64.Pref64Report;
import gate64.resolve.dns64.Dns64Rules;
import gate64.resolve.zones.ZoneRules;
import gate64.system.net.ServerAddress;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Settings as UCI text in one canonical form, which reads back as the same settings. */
public final class SettingsWriter {
  private final StringBuilder text = new StringBuilder();

  private final Settings settings;

  private SettingsWriter(Settings settings) {
    this.settings = settings;
  }

  public static String write(Settings settings) {
    SettingsWriter writer = new SettingsWriter(settings);
    writer.mainSection();
    writer.localZones(settings.zones());
    BlockingSections.write(settings.blocking(), writer);
    writer.dns64(settings.nat64());
    return writer.text.toString();
  }

  private void mainSection() {
    section("gate64", "main");
    flag("enabled", settings.enabled());
    flag("import_dnsmasq", settings.importDnsmasq());
    list("interface", settings.listen().devices());
    list("except_interface", settings.listen().exceptDevices());
    shared("port", settings.listen().port());
    list("listen", settings.listen().addresses());
    sharedFlag("localservice", settings.localService());
    list("allow", settings.allow());
    servers(settings.upstreams().servers());
    option("ca_file", settings.upstreams().caFile());
    shared("resolvfile", settings.upstreams().resolvFile());
    sharedFlag("noresolv", settings.upstreams().noResolv());
    if (settings.given().contains("strict_order")) {
      flag("strict_order", settings.upstreams().strictOrder());
    }
    shared("cachesize", settings.cacheSize());
    flag("serve_stale", settings.serveStale());
    if (settings.given().contains("stale_first")) {
      option("stale_first", settings.staleFirst());
    }
    sharedFlag("rebind_protection", settings.rebind().enabled());
    sharedFlag("rebind_localhost", settings.rebind().allowLocalhost());
    list("rebind_domain", settings.rebind().domains());
    option("domain", settings.zones().lanDomain());
    sharedFlag("domainneeded", settings.zones().domainNeeded());
    option("leasefile", settings.leaseFile());
    list("addnhosts", settings.hostsPaths());
    list("address", settings.zones().addresses());
    settings
        .zones()
        .aliases()
        .forEach((alias, target) -> line("list", "cname", alias + "," + target));
    if (settings.given().contains("localise_queries")) {
      flag("localise_queries", settings.zones().localise());
    }
    sharedFlag("logqueries", settings.logQueries());
    option("keep_queries", settings.keepQueries() == 0 ? null : settings.keepQueries());
    option("dnsmasq_conf", settings.dnsmasq().conf());
    option("dnsmasq_server", settings.dnsmasq().server());
    option("dnsmasq_copies", settings.dnsmasq().copies());
    option("status_file", settings.statusFile());
  }

  private void servers(ServerRules rules) {
    rules.defaults().forEach(server -> line("list", "server", server.setting()));
    for (Name domain : rules.forwardedDomains()) {
      List<ServerAddress> servers = rules.byDomain().getOrDefault(domain, List.of());
      servers.forEach(server -> line("list", "server", "/" + domain + "/" + server.setting()));
      if (servers.isEmpty()) {
        line("list", "server", "/" + domain + "/#");
      }
    }
    for (Name domain : rules.localDomains()) {
      line("list", "server", "/" + domain + "/");
    }
  }

  private void localZones(ZoneRules zones) {
    section("local_zones", "local_zones");
    flag("enabled", zones.builtInEnabled());
    list("disable", zones.disabled());
    option("nameserver", zones.nameserver());
    option("contact", zones.contact());
  }

  private void dns64(Settings.Nat64 nat64) {
    section("dns64", "dns64");
    option("mode", nat64.mode().label());
    list("prefix", nat64.prefixes());
    list("exclude", nat64.rules().exclude());
    list("client", nat64.rules().clients());
    list("ignore_domain", nat64.rules().ignoredDomains());
    option("verify_translator", nat64.verifyTranslator() ? null : "0");
    option("start_translator", nat64.startTranslator() ? "1" : null);
    list("tayga_conf", nat64.taygaFiles());
    option("jool_report", nat64.joolReport());
    option("discovery_name", nat64.discoveryName());
    option("announce_pref64", nat64.announcePref64() ? "1" : null);
    option(
        "pref64_report",
        nat64.pref64Report().getPath().equals(Pref64Report.DEFAULT_PATH)
            ? null
            : nat64.pref64Report());
    for (Dns64Rules.Range range : nat64.rules().ranges()) {
      section("dns64_range", "");
      option("prefix", range.prefix());
      list("ipv4", range.ipv4());
    }
  }

  /** An option that dnsmasq's file decides unless ours sets it. Written out, a default would. */
  private void shared(String name, Object value) {
    if (settings.dnsmasq().conf() == null || settings.given().contains(name)) {
      option(name, value);
    }
  }

  private void sharedFlag(String name, boolean value) {
    shared(name, value ? "1" : "0");
  }

  void section(String type, String name) {
    text.append(text.isEmpty() ? "config " : "\nconfig ").append(type);
    text.append(name.isEmpty() ? "\n" : " '" + name + "'\n");
  }

  void flag(String name, boolean value) {
    option(name, value ? "1" : "0");
  }

  void option(String name, @Nullable Object value) {
    if (value != null) {
      line("option", name, value);
    }
  }

  void list(String name, List<?> values) {
    for (Object value : values) {
      line("list", name, value);
    }
  }

  private void line(String keyword, String name, Object value) {
    text.append('\t').append(keyword).append(' ').append(name);
    text.append(" '").append(value.toString().replace("'", "'\\''")).append("'\n");
  }
}
