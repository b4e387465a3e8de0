package gate64.status.activity;

import gate64.dns.query.Source;
import gate64.dns.wire.Rcodes;

/** How many queries ended in which way, since the daemon started. */
public final class Counters {
  private final long[] byRcode = new long[Rcodes.BADVERS + 1];
  private final long[] bySource = new long[Source.values().length];
  private long queries;

  @SuppressWarnings("EnumOrdinal") // an index, never stored
  public void count(int rcode, Source source) {
    queries++;
    byRcode[rcode]++;
    bySource[source.ordinal()]++;
  }

  public long queries() {
    return queries;
  }

  public long withRcode(int rcode) {
    return byRcode[rcode];
  }

  @SuppressWarnings("EnumOrdinal")
  public long from(Source source) {
    return bySource[source.ordinal()];
  }
}
