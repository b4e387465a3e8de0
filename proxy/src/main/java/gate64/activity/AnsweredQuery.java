package gate64.activity;

import gate64.address.Address;
import gate64.stage.Query;
import gate64.stage.Source;
import gate64.wire.Rcodes;
import gate64.wire.Types;
import org.jspecify.annotations.Nullable;

/**
 * How one message from a client ended.
 *
 * @param query null if it had no question that could be read
 * @param answeredAt in the clock's milliseconds
 */
public record AnsweredQuery(
    Address client,
    @Nullable Query query,
    int rcode,
    boolean noData,
    Source source,
    long answeredAt) {

  String name() {
    return query == null ? "-" : query.name().toString();
  }

  String type() {
    return query == null ? "-" : Types.name(query.type());
  }

  String outcome() {
    return noData ? "NODATA" : Rcodes.name(rcode);
  }

  long millis() {
    return query == null ? 0 : answeredAt - query.receivedAt();
  }

  public String logLine() {
    return String.join(
        " ",
        "query",
        client.toString(),
        name(),
        type(),
        outcome(),
        source.label(),
        millis() + "ms");
  }
}
