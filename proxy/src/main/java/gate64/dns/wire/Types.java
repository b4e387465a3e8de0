package gate64.dns.wire;

import io.netty.handler.codec.dns.DnsRecord;
import io.netty.handler.codec.dns.DnsRecordType;

/** The record types and classes that gate64 treats specially. */
public final class Types {
  public static final int A = DnsRecordType.A.intValue();
  public static final int NS = DnsRecordType.NS.intValue();
  public static final int CNAME = DnsRecordType.CNAME.intValue();
  public static final int SOA = DnsRecordType.SOA.intValue();
  public static final int PTR = DnsRecordType.PTR.intValue();
  public static final int TXT = DnsRecordType.TXT.intValue();
  public static final int AAAA = DnsRecordType.AAAA.intValue();
  public static final int DNAME = DnsRecordType.DNAME.intValue();
  public static final int OPT = DnsRecordType.OPT.intValue();
  public static final int DS = DnsRecordType.DS.intValue();
  public static final int RRSIG = DnsRecordType.RRSIG.intValue();
  public static final int NSEC = DnsRecordType.NSEC.intValue();
  public static final int NSEC3 = DnsRecordType.NSEC3.intValue();
  public static final int DNSKEY = DnsRecordType.DNSKEY.intValue();
  public static final int SVCB = DnsRecordType.SVCB.intValue();
  public static final int HTTPS = DnsRecordType.HTTPS.intValue();
  public static final int SIG = DnsRecordType.SIG.intValue();
  public static final int TSIG = DnsRecordType.TSIG.intValue();
  public static final int IXFR = DnsRecordType.IXFR.intValue();
  public static final int AXFR = DnsRecordType.AXFR.intValue();
  public static final int ANY = DnsRecordType.ANY.intValue();

  public static final int CLASS_IN = DnsRecord.CLASS_IN;
  public static final int CLASS_CH = DnsRecord.CLASS_CHAOS;
  public static final int CLASS_ANY = DnsRecord.CLASS_ANY;

  private Types() {}

  /**
   * Whether such records may carry addresses and keys, which would lead past an override (RFC
   * 9460).
   */
  public static boolean isServiceBinding(int type) {
    return type == HTTPS || type == SVCB;
  }

  /** The mnemonic, or the form of RFC 3597 section 5. */
  public static String name(int type) {
    String name = DnsRecordType.valueOf(type).name();
    return name.equals("UNKNOWN") ? "TYPE" + type : name;
  }
}
