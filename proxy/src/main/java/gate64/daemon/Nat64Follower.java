package gate64.daemon;

import gate64.config.Settings;
import gate64.dns.text.Text;
import gate64.resolve.discovery.PrefixTracker;
import gate64.system.Platform;
import gate64.system.nat64.Nat64State;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The NAT64 prefixes in force: the translator's, or those discovered on the network. */
final class Nat64Follower {
  private final Platform platform;
  private final Runnable onChange;
  private @Nullable PrefixTracker discovery;
  private Nat64State translator = Nat64State.forwarder("");
  private Nat64State state = translator;

  Nat64Follower(Platform platform, Runnable onChange) {
    this.platform = platform;
    this.onChange = onChange;
  }

  Nat64State state() {
    return state;
  }

  /** The tracker outlasts a reload, or each one would leave a moment without DNS64. */
  void setRoutes(Settings.Nat64 wanted, Routes routes, Nat64State found) {
    translator = found;
    PrefixTracker earlier = discovery;
    if (wanted.mode() != Settings.Mode.DISCOVER) {
      discovery = null;
    } else if (earlier == null || !earlier.name().equals(wanted.discoveryName())) {
      discovery = new PrefixTracker(wanted.discoveryName(), platform.clock(), this::update);
    }
    if (discovery != null) {
      discovery.setServers(routes.learnedResolvers());
    }
    if (earlier != null && earlier != discovery) {
      earlier.setServers(Map.of());
    }
  }

  void setTranslator(Nat64State found) {
    translator = found;
    update();
  }

  private void update() {
    Nat64State now = discovery == null ? translator : discovery.state();
    if (!now.sameAs(state)) {
      state = now;
      platform
          .log()
          .info(
              (now.isDns64() ? "DNS64 with " + Text.join(now.prefixes()) : "plain forwarder")
                  + ": "
                  + now.reason());
      onChange.run();
    }
  }
}
