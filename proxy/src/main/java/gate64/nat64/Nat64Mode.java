package gate64.nat64;

import java.util.Locale;

/** Where the NAT64 prefixes come from. */
public enum Nat64Mode {
  AUTO,
  ON,
  OFF,
  DISCOVER;

  /** As the option has it. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
