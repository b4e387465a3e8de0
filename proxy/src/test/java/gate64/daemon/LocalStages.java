package gate64.daemon;

import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.dnsmasq.DnsmasqRoute;
import gate64.stage.Resolver;
import gate64.testing.Dns;
import gate64.time.Clock;
import gate64.zones.Aliases;
import gate64.zones.LocalNames;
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
  private static final Plan PLAN = new Plan(SETTINGS, Plan.ownRules(SETTINGS));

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
    Plan plan = new Plan(settings, Surroundings.followDnsmasq(settings).setup());
    try {
      use.accept(above(plan, next, clock));
    } finally {
      plan.dnsmasq.free();
    }
  }

  private static Resolver above(Plan plan, Resolver next, Clock clock) {
    DnsmasqRoute route = new DnsmasqRoute(plan.dnsmasq, plan.rules, null, next);
    LocalNames names =
        new LocalNames(
            plan.settings.zones(),
            plan.rules,
            plan.recordOwners(),
            route.forLocalNames(true, true),
            clock,
            route);
    return new Aliases(plan.aliases, names);
  }
}
