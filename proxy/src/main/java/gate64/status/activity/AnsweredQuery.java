package gate64.status.activity;

import gate64.dns.address.Address;
import gate64.dns.query.Source;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Types;
import org.jspecify.annotations.Nullable;

/**
 * How one message from a client ended.
 *
 * @param name null if the message had no question that could be read
 * @param answeredAt in the clock's milliseconds
 */
public record AnsweredQuery(
    Address client,
    @Nullable Name name,
    int type,
    int rcode,
    boolean noData,
    Source source,
    long answeredAt,
    int millis) {
  String nameText() {
    return name == null ? "-" : name.toString();
  }

  String typeText() {
    return name == null ? "-" : Types.name(type);
  }

  String outcome() {
    return noData ? "NODATA" : Rcodes.name(rcode);
  }

  public String logLine() {
    return String.join(
        " ",
        "query",
        client.toString(),
        nameText(),
        typeText(),
        outcome(),
        source.label(),
        millis + "ms");
  }
}
