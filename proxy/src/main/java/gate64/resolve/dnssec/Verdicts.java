package gate64.resolve.dnssec;

import com.grack.nanojson.JsonObject;
import gate64.dns.query.Answer;
import gate64.dns.wire.Header;

/** Counts how validations have ended. */
public final class Verdicts {
  private long secure;
  private long insecure;
  private long bogus;

  void count(Answer verdict) {
    if (verdict.isFailure()) {
      bogus += verdict.failedValidation() ? 1 : 0;
    } else if (verdict.has(Header.AD)) {
      secure++;
    } else {
      insecure++;
    }
  }

  /** The status key "dnssec". */
  public JsonObject status() {
    JsonObject counts = new JsonObject();
    counts.put("secure", secure);
    counts.put("insecure", insecure);
    counts.put("bogus", bogus);
    return counts;
  }
}
