package gate64.daemon;

import gate64.config.Settings;
import gate64.log.Log;

/** One configuration, with all that is slow to get ready for it. It is made off the event loop. */
public final class Setup {
  final Settings settings;
  final Surroundings surroundings;
  final Surroundings.View view;

  public Setup(Settings settings, Log log) {
    this.settings = settings;
    surroundings = new Surroundings(settings, log);
    view = surroundings.look();
  }
}
