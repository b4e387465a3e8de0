package gate64.daemon;

import gate64.config.Settings;
import gate64.config.dnsmasq.Findings;
import gate64.config.dnsmasq.FollowedConf;
import gate64.system.log.Log;
import java.util.Optional;

/** One configuration, with all that is slow to get ready for it. It is made off the event loop. */
public final class Setup {
  final Surroundings surroundings;
  final View view;

  public Setup(Settings settings, Log log) {
    surroundings = new Surroundings(settings, log);
    view = surroundings.look();
  }

  /** What gate64 would make of dnsmasq's files, if the settings name any. */
  public static Optional<Findings> examineDnsmasq(Settings settings) {
    FollowedConf dnsmasq = Surroundings.followDnsmasq(settings);
    if (dnsmasq == null) {
      return Optional.empty();
    }
    dnsmasq.setup().free();
    return Optional.of(dnsmasq.setup().findings());
  }
}
