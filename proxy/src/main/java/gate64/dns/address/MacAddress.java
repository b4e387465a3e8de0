package gate64.dns.address;

import java.util.Locale;

/** Ethernet addresses, which gate64 compares as text. */
public final class MacAddress {
  private static final int LENGTH = 17;

  private MacAddress() {}

  /** In lower case and with colons, though it was written with hyphens; empty if it is none. */
  public static String canonical(String text) {
    String mac = text.toLowerCase(Locale.ROOT).replace('-', ':');
    boolean valid = mac.length() == LENGTH;
    for (int i = 0; valid && i < LENGTH; i++) {
      valid = (i % 3 == 2 ? ":" : "0123456789abcdef").indexOf(mac.charAt(i)) >= 0;
    }
    return valid ? mac : "";
  }
}
