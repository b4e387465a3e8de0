package gate64.config;

import gate64.dns64.Dns64Rules;
import gate64.net.ServerAddress;
import gate64.wire.Name;
import gate64.zones.ZoneRules;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Settings as UCI text in one canonical form, which reads back as the same settings. */
public final class SettingsWriter {
  private final StringBuilder text = new StringBuilder();

  private SettingsWriter() {}

  public static String write(Settings settings) {
    SettingsWriter writer = new SettingsWriter();
    writer.mainSection(settings);
    writer.localZones(settings.zones());
    writer.dns64(settings.nat64());
    return writer.text.toString();
  }

  private void mainSection(Settings settings) {
    text.append("config gate64 'main'\n");
    flag("enabled", settings.enabled());
    flag("import_dnsmasq", settings.importDnsmasq());
    list("interface", settings.listen().devices());
    list("except_interface", settings.listen().exceptDevices());
    option("port", settings.listen().port());
    list("listen", settings.listen().addresses());
    flag("localservice", settings.localService());
    list("allow", settings.allow());
    servers(settings.upstreams().servers());
    option("ca_file", settings.upstreams().caFile());
    option("resolvfile", settings.upstreams().resolvFile());
    flag("noresolv", settings.upstreams().noResolv());
    option("cachesize", settings.cacheSize());
    flag("serve_stale", settings.serveStale());
    flag("rebind_protection", settings.rebind().enabled());
    flag("rebind_localhost", settings.rebind().allowLocalhost());
    list("rebind_domain", settings.rebind().domains());
    option("domain", settings.zones().lanDomain());
    flag("domainneeded", settings.zones().domainNeeded());
    option("leasefile", settings.leaseFile());
    list("addnhosts", settings.hostsPaths());
    flag("logqueries", settings.logQueries());
    option("status_file", settings.statusFile());
  }

  private void servers(ServerRules rules) {
    list("server", rules.defaults());
    for (Name domain : rules.forwardedDomains()) {
      List<ServerAddress> servers = rules.byDomain().getOrDefault(domain, List.of());
      for (Object target : servers.isEmpty() ? List.of("#") : servers) {
        line("list", "server", "/" + domain + "/" + target);
      }
    }
    for (Name domain : rules.localDomains()) {
      line("list", "server", "/" + domain + "/");
    }
  }

  private void localZones(ZoneRules zones) {
    text.append("\nconfig local_zones 'local_zones'\n");
    flag("enabled", zones.builtInEnabled());
    list("disable", zones.disabled());
    option("nameserver", zones.nameserver());
    option("contact", zones.contact());
  }

  private void dns64(Settings.Nat64 nat64) {
    text.append("\nconfig dns64 'dns64'\n");
    option("mode", nat64.mode().label());
    list("prefix", nat64.prefixes());
    list("exclude", nat64.rules().exclude());
    list("client", nat64.rules().clients());
    list("ignore_domain", nat64.rules().ignoredDomains());
    list("tayga_conf", nat64.taygaFiles());
    option("jool_report", nat64.joolReport());
    option("discovery_name", nat64.discoveryName());
    for (Dns64Rules.Range range : nat64.rules().ranges()) {
      text.append("\nconfig dns64_range\n");
      option("prefix", range.prefix());
      list("ipv4", range.ipv4());
    }
  }

  private void flag(String name, boolean value) {
    option(name, value ? "1" : "0");
  }

  private void option(String name, @Nullable Object value) {
    if (value != null) {
      line("option", name, value);
    }
  }

  private void list(String name, List<?> values) {
    for (Object value : values) {
      line("list", name, value);
    }
  }

  private void line(String keyword, String name, Object value) {
    text.append('\t').append(keyword).append(' ').append(name);
    text.append(" '").append(value.toString().replace("'", "'\\''")).append("'\n");
  }
}
