package gate64.dns.wire;

import java.util.Arrays;

/**
 * The fields of an OPT record (RFC 6891 section 6.1). Of its options, only errors are kept.
 *
 * @param isMarked whether it has the option {@link #MARK}
 */
public record Edns(
    int udpSize, int upperRcode, int version, boolean dnssecOk, byte[] errors, boolean isMarked) {
  /**
   * An option for local use (RFC 6891 section 9). dnsmasq passes it on, so gate64 knows its own
   * query when that comes back.
   */
  public static final int MARK = 65_064;

  /** The UDP size that avoids fragments on any IPv6 path. */
  public static final int UDP_SIZE = 1232;

  /** The length of an OPT record without options. */
  public static final int LENGTH = 11;

  public static final byte[] NO_OPTIONS = {};
  private static final int DO = 0x8000;
  private static final int MAX_ERROR_BYTES = 512;

  static Edns read(int udpSize, int ttlField, byte[] options) throws MalformedMessageException {
    byte[] errors = NO_OPTIONS;
    boolean isMarked = false;
    for (int at = 0; at < options.length; ) {
      int size = options.length - at < 4 ? 4 : 4 + Bytes.u16(options, at + 2);
      if (size > options.length - at) {
        throw new MalformedMessageException("an EDNS option overruns its record");
      }
      if (Bytes.u16(options, at) == ExtendedError.OPTION_CODE
          && size >= 6
          && errors.length + size <= MAX_ERROR_BYTES) {
        errors = Arrays.copyOf(errors, errors.length + size);
        System.arraycopy(options, at, errors, errors.length - size, size);
      }
      isMarked |= Bytes.u16(options, at) == MARK;
      at += size;
    }
    return new Edns(
        udpSize, ttlField >>> 24, (ttlField >> 16) & 0xff, (ttlField & DO) != 0, errors, isMarked);
  }

  /** Writes our OPT record into the end of a message, and counts it in the header. */
  public static void append(byte[] message, int rcode, boolean dnssecOk, byte[] options) {
    int at = message.length - LENGTH - options.length;
    message[at] = 0;
    Bytes.put16(message, at + 1, Types.OPT);
    Bytes.put16(message, at + 3, UDP_SIZE);
    Bytes.put32(message, at + 5, (rcode >> 4) << 24 | (dnssecOk ? DO : 0));
    Bytes.put16(message, at + 9, options.length);
    System.arraycopy(options, 0, message, at + LENGTH, options.length);
    Bytes.put16(message, Header.ADDITIONALS, Bytes.u16(message, Header.ADDITIONALS) + 1);
  }
}
