package gate64.daemon;

import gate64.config.Configuration;
import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.resolve.dnsmasq.DnsmasqRoute;
import gate64.resolve.stage.Resolver;
import gate64.resolve.zones.Aliases;
import gate64.resolve.zones.LocalNames;
import gate64.system.time.Clock;
import gate64.testing.Dns;
import java.io.File;
import java.util.function.Consumer;

/** Gives the fuzzer the stage for local names, without a daemon. */
public final class LocalStages {
  private static final Settings SETTINGS =
      Dns.call(
          () ->
              SettingsReader.parse(
                  "fuzz",
                  "config gate64\noption domain lan\noption domainneeded 1\nlist address '/*x.example/10.0.0.1'",
                  warning -> {}));
  private static final Configuration PLAN =
      new Configuration(SETTINGS, Configuration.ownRules(SETTINGS));

  private LocalStages() {}

  public static Resolver above(Resolver next, Clock clock) {
    return above(PLAN, next, clock);
  }

  /** The same for the set-up of that dnsmasq file. */
  public static void following(File conf, Resolver next, Clock clock, Consumer<Resolver> use) {
    Settings settings =
        Dns.call(
            () ->
                SettingsReader.parse(
                    "fuzz", "config gate64\noption dnsmasq_conf " + conf, warning -> {}));
    Configuration plan = new Configuration(settings, Surroundings.followDnsmasq(settings).setup());
    try {
      use.accept(above(plan, next, clock));
    } finally {
      plan.dnsmasq.free();
    }
  }

  private static Resolver above(Configuration plan, Resolver next, Clock clock) {
    DnsmasqRoute route = new DnsmasqRoute(plan.dnsmasq.scope(), plan.rules, null, next);
    LocalNames names =
        new LocalNames(
            plan.settings.zones(),
            plan.rules,
            plan.recordOwners(),
            route.forLocalNames(true, true, 0),
            clock,
            route);
    return new Aliases(plan.aliases, names);
  }
}
