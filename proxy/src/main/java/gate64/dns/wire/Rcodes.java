package gate64.dns.wire;

import io.netty.handler.codec.dns.DnsResponseCode;
import java.util.List;

/** Response codes. */
public final class Rcodes {
  public static final int NOERROR = DnsResponseCode.NOERROR.intValue();
  public static final int FORMERR = DnsResponseCode.FORMERR.intValue();
  public static final int SERVFAIL = DnsResponseCode.SERVFAIL.intValue();
  public static final int NXDOMAIN = DnsResponseCode.NXDOMAIN.intValue();
  public static final int NOTIMP = DnsResponseCode.NOTIMP.intValue();
  public static final int REFUSED = DnsResponseCode.REFUSED.intValue();
  public static final int YXDOMAIN = DnsResponseCode.YXDOMAIN.intValue();
  public static final int BADVERS = DnsResponseCode.BADVERS_OR_BADSIG.intValue();

  private static final List<String> NAMES =
      List.of("NOERROR", "FORMERR", "SERVFAIL", "NXDOMAIN", "NOTIMP", "REFUSED", "YXDOMAIN");

  private Rcodes() {}

  public static String name(int rcode) {
    if (rcode == BADVERS) {
      return "BADVERS";
    }
    return rcode < NAMES.size() ? NAMES.get(rcode) : "RCODE" + rcode;
  }
}
