package gate64.daemon;

import gate64.config.Configuration;
import gate64.config.Settings;
import gate64.config.dnsmasq.DnsmasqSetup;
import gate64.config.dnsmasq.FollowedConf;
import gate64.dns.text.Text;
import gate64.report.pref64.Pref64Watch;
import gate64.resolve.zones.Host;
import gate64.resolve.zones.LanFiles;
import gate64.system.log.Log;
import gate64.system.nat64.Nat64State;
import gate64.system.nat64.Translators;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteWatch;
import java.io.File;
import java.net.SocketException;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Looks at the files and devices that the settings name. It stays off the event loop. */
final class Surroundings {
  private final Settings settings;
  private final Log log;
  private final @Nullable FollowedConf dnsmasq;
  private final Supplier<Nat64State> translator;
  private final RouteWatch routes = new RouteWatch();
  private final Pref64Watch pref64;
  private Configuration plan;
  private ResolvFiles resolvFiles;
  private LanFiles lanFiles;
  private Interfaces interfaces = new Interfaces(List.of());

  private int looks;
  private List<Host> configuredHosts = List.of();

  Surroundings(Settings settings, Log log) {
    this.settings = settings;
    this.log = log;
    Settings.Nat64 nat64 = settings.nat64();
    Nat64State fixed =
        nat64.mode() == Settings.Mode.ON
            ? Nat64State.dns64(nat64.prefixes(), "configuration", "mode is 'on'")
            : Nat64State.forwarder("mode is 'off'");
    translator =
        nat64.mode() == Settings.Mode.AUTO
            ? new Translators(new File("/"), nat64.taygaFiles(), nat64.joolReport(), log)::poll
            : () -> fixed;
    pref64 = new Pref64Watch(nat64.announcePref64(), nat64.pref64Report(), log);
    dnsmasq = followDnsmasq(settings);
    adopt(dnsmasq == null ? Configuration.ownRules(settings) : dnsmasq.setup());
  }

  static @Nullable FollowedConf followDnsmasq(Settings settings) {
    File conf = settings.dnsmasq().conf();
    return conf == null
        ? null
        : new FollowedConf(
            conf, settings.dnsmasq().copies(), () -> Configuration.ownRules(settings));
  }

  private void adopt(DnsmasqSetup setup) {
    plan = new Configuration(settings, setup);
    File copies = settings.dnsmasq().copies();
    boolean needsResolvers =
        plan.usesResolvFile() || settings.nat64().mode() == Settings.Mode.DISCOVER;
    resolvFiles = new ResolvFiles(needsResolvers ? plan.resolvFiles() : List.of(), copies, log);
    lanFiles = new LanFiles(plan.hostsSources(), copies, log);
    configuredHosts = setup.hosts().hosts(interfaces);
  }

  View look() {
    if (dnsmasq != null && dnsmasq.poll()) {
      adopt(dnsmasq.setup());
    }
    // Listing the devices is the dearest part of a look.
    if (looks++ % 2 == 0) {
      scanInterfaces();
    }
    return new View(
        plan,
        interfaces,
        routes.look(),
        resolvFiles.poll(),
        lanFiles.poll(configuredHosts),
        translator.get(),
        pref64.poll());
  }

  private void scanInterfaces() {
    try {
      Interfaces now = Interfaces.scan();
      if (!now.sameAs(interfaces)) {
        interfaces = now;
        configuredHosts = plan.dnsmasq.hosts().hosts(now);
      }
    } catch (SocketException e) {
      log.warnRarely("interfaces", "cannot list the network devices: " + Text.reason(e));
    }
  }
}
