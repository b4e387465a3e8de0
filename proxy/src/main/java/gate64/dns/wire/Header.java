package gate64.dns.wire;

/** Offsets and flag bits of the message header (RFC 1035 section 4.1.1). */
public final class Header {
  public static final int LENGTH = 12;
  public static final int ID = 0;
  public static final int FLAGS = 2;
  public static final int QUESTIONS = 4;
  public static final int ANSWERS = 6;
  public static final int AUTHORITIES = 8;
  public static final int ADDITIONALS = 10;

  public static final int QR = 0x8000;
  public static final int OPCODE = 0x7800;
  public static final int AA = 0x0400;
  public static final int TC = 0x0200;
  public static final int RD = 0x0100;
  public static final int RA = 0x0080;
  public static final int AD = 0x0020;
  public static final int CD = 0x0010;
  public static final int RCODE = 0x000f;

  private Header() {}

  public static int flags(byte[] message) {
    return Bytes.u16(message, FLAGS);
  }

  public static int recordCount(byte[] message) {
    return Bytes.u16(message, ANSWERS)
        + Bytes.u16(message, AUTHORITIES)
        + Bytes.u16(message, ADDITIONALS);
  }
}
