package aot;

import com.oracle.svm.core.annotate.Substitute;
import com.oracle.svm.core.annotate.TargetClass;
import java.time.Instant;

/**
 * Leaves out Java's parser of dates, which dnsjava has for signatures in a zone file. Of such a
 * file, gate64 takes only the keys.
 */
@TargetClass(className = "org.xbill.DNS.FormattedTime")
@Substitute
final class NoDatesInRecords {
  private NoDatesInRecords() {}

  /** RFC 4034 section 3.2 allows seconds in place of a date. */
  @Substitute
  static String format(Instant date) {
    return Long.toString(date.getEpochSecond());
  }

  @Substitute
  static Instant parse(String date) {
    return Instant.EPOCH;
  }
}
