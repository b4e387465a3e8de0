package gate64.dns.query;

import java.util.Locale;

/** Where an answer came from. */
public enum Source {
  LOCAL,
  CACHE,
  UPSTREAM,
  SYNTHESIZED,
  BLOCKED;

  private final String label = name().toLowerCase(Locale.ROOT);

  public String label() {
    return label;
  }
}
