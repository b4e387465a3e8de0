package gate64.dns.wire;

/** Where the names stand in a record's data (RFC 3597 section 4). */
final class RdataLayout {
  static final int NAPTR = 35;

  private RdataLayout() {}

  /** The number of names in a row; 0 for data that is opaque to gate64. */
  static int names(int type) {
    return switch (type) {
      // SOA, MINFO, RP, PX
      case 6, 14, 17, 26 -> 2;
      // NS, MD, MF, CNAME, MB, MG, MR, PTR, MX, AFSDB, RT, NSAP-PTR, SIG, NXT, SRV
      case 2, 3, 4, 5, 7, 8, 9, 12, 15, 18, 21, 23, 24, 30, 33 -> 1;
      // NAPTR, KX, DNAME, RRSIG, NSEC, SVCB, HTTPS
      case NAPTR, 36, 39, 46, 47, 64, 65 -> 1;
      default -> 0;
    };
  }

  /** The fixed bytes before the first name. In NAPTR, three strings follow them. */
  static int bytesBeforeNames(int type) {
    return switch (type) {
      case 15, 18, 21, 26, 36, 64, 65 -> 2;
      case NAPTR -> 4;
      case 33 -> 6;
      case 24, 46 -> 18;
      default -> 0;
    };
  }

  /** The bytes after the last name, or -1 where that varies. */
  static int bytesAfterNames(int type) {
    return switch (type) {
      case 6 -> 20;
      case 24, 30, 46, 47, 64, 65 -> -1;
      default -> 0;
    };
  }

  /** Only the types of RFC 1035 may be sent compressed. */
  static boolean compressible(int type) {
    return type <= 15 && names(type) > 0;
  }
}
