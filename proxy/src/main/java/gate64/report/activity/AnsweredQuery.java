package gate64.report.activity;

import gate64.dns.address.Address;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Types;
import gate64.resolve.stage.Query;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * How one message from a client ended. It is used again and again, and copies what it is given:
 * objects that live for some seconds would cost the collector more than all the rest.
 */
public final class AnsweredQuery {
  private final byte[] client = new byte[16];
  private int clientLength;
  private byte[] name = {};
  private int nameLength;
  private int type;
  private int rcode;
  private boolean noData;
  private Source source = Source.LOCAL;
  private long answeredAt;
  private int millis;

  /** The query is null if the message had no question that could be read. */
  public AnsweredQuery set(
      Address from, @Nullable Query query, int rcode, boolean noData, Source source, long now) {
    clientLength = from.length();
    for (int i = 0; i < clientLength; i++) {
      client[i] = (byte) from.octet(i);
    }
    nameLength = query == null ? 0 : query.name().length();
    if (nameLength > name.length) {
      name = new byte[(nameLength + 31) & ~31];
    }
    if (query != null) {
      query.name().copyTo(name, 0);
      type = query.type();
    }
    millis = query == null ? 0 : (int) (now - query.receivedAt());
    this.rcode = rcode;
    this.noData = noData;
    this.source = source;
    answeredAt = now;
    return this;
  }

  private String client() {
    return new Address(Arrays.copyOf(client, clientLength)).toString();
  }

  private String name() {
    return nameLength == 0 ? "-" : Name.ofWire(Arrays.copyOf(name, nameLength)).toString();
  }

  private String type() {
    return nameLength == 0 ? "-" : Types.name(type);
  }

  private String outcome() {
    return noData ? "NODATA" : Rcodes.name(rcode);
  }

  public String logLine() {
    return String.join(
        " ", "query", client(), name(), type(), outcome(), source.label(), millis + "ms");
  }

  /** The offset turns the clock's milliseconds into those of Unix time. */
  void appendJson(StringBuilder text, long clockOffset) {
    text.append("{\"time\":").append((answeredAt + clockOffset) / 1000);
    text.append(",\"client\":\"").append(client());
    // A name's text has escaped all but letters, digits, hyphens and underscores as \DDD.
    text.append("\",\"name\":\"").append(name().replace("\\", "\\\\"));
    text.append("\",\"type\":\"").append(type());
    text.append("\",\"outcome\":\"").append(outcome());
    text.append("\",\"source\":\"").append(source.label());
    text.append("\",\"ms\":").append(millis).append('}');
  }
}
