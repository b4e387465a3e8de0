package gate64.report.activity;

import java.util.Locale;

/** Where an answer came from. */
public enum Source {
  LOCAL,
  CACHE,
  UPSTREAM,
  SYNTHESIZED,
  BLOCKED;

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
