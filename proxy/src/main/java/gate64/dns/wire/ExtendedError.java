package gate64.dns.wire;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import gate64.dns.text.Text;

/** The Extended DNS Errors that gate64 gives (RFC 8914 section 4). */
public enum ExtendedError {
  OTHER(0),
  STALE_ANSWER(3),
  DNSSEC_INDETERMINATE(5),
  DNSSEC_BOGUS(6),
  SIGNATURE_EXPIRED(7),
  SIGNATURE_NOT_YET_VALID(8),
  DNSKEY_MISSING(9),
  RRSIGS_MISSING(10),
  NO_ZONE_KEY_BIT_SET(11),
  NSEC_MISSING(12),
  BLOCKED(15),
  PROHIBITED(18),
  STALE_NXDOMAIN(19),
  NOT_SUPPORTED(21),
  NO_REACHABLE_AUTHORITY(22),
  NETWORK_ERROR(23);

  static final int OPTION_CODE = 15;
  private static final int MAX_TEXT = 200;

  private final int code;

  ExtendedError(int code) {
    this.code = code;
  }

  /** This error as an EDNS option. */
  public byte[] option(String explanation) {
    byte[] text = Text.printable(explanation).getBytes(US_ASCII);
    int length = Math.min(text.length, MAX_TEXT);
    byte[] option = new byte[6 + length];
    Bytes.put16(option, 0, OPTION_CODE);
    Bytes.put16(option, 2, 2 + length);
    Bytes.put16(option, 4, code);
    System.arraycopy(text, 0, option, 6, length);
    return option;
  }

  /** The text of the first of the options (RFC 8914 section 2), cut to the length of ours. */
  public static String textOf(byte[] options) {
    int end = options.length > 6 ? Math.min(options.length, 4 + Bytes.u16(options, 2)) : 0;
    return end > 6 ? new String(options, 6, Math.min(end - 6, MAX_TEXT), UTF_8) : "";
  }

  /**
   * Whether one of the options says that DNSSEC validation failed. Keys and proofs are also missing
   * where their servers cannot be reached, which is an outage.
   */
  public static boolean reportsFailedValidation(byte[] options) {
    return hasAny(options, 1, 2, 6, 7, 8, 11, 25, 27)
        || (hasAny(options, 5, 9, 10, 12) && !reportsOutage(options));
  }

  /** Whether one says that the name is forged, blocked, censored or filtered. */
  public static boolean reportsFiltering(byte[] options) {
    return hasAny(options, 4, 15, 16, 17);
  }

  /** Whether one says that the server is not ready, or cannot reach those that it asks. */
  public static boolean reportsOutage(byte[] options) {
    return hasAny(options, 14, 22, 23);
  }

  public boolean isIn(byte[] options) {
    return hasAny(options, code);
  }

  private static boolean hasAny(byte[] options, int... codes) {
    for (int at = 0; at < options.length; at += 4 + Bytes.u16(options, at + 2)) {
      for (int wanted : codes) {
        if (Bytes.u16(options, at + 4) == wanted) {
          return true;
        }
      }
    }
    return false;
  }
}
