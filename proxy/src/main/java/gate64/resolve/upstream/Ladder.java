package gate64.resolve.upstream;

import gate64.dns.wire.Rcodes;
import gate64.resolve.stage.Answer;
import gate64.resolve.stage.Query;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The ways that are left for one question to one server. Each is given once, or else null. */
final class Ladder {
  private static final List<Way> USUAL =
      List.of(Way.UDP, Way.UDP_PLAIN, Way.STREAM, Way.STREAM_PLAIN);
  private static final List<Way> FOR_SIGNATURES =
      List.of(Way.UDP, Way.STREAM, Way.UDP_PLAIN, Way.STREAM_PLAIN);
  // Nothing goes to a TLS server in clear text.
  private static final List<Way> ENCRYPTED = List.of(Way.STREAM, Way.STREAM_PLAIN);

  private final Query query;
  private final Upstream server;
  private final Way first;
  private int tried;

  Ladder(Query query, Upstream server) {
    this.query = query;
    this.server = server;
    first = server.ways().firstFor(query);
  }

  Way first() {
    return first;
  }

  void tried(Way way) {
    tried |= way.bit;
  }

  private @Nullable Way ifUntried(Way way) {
    return (tried & way.bit) == 0 ? way : null;
  }

  /** After a damaged reply, or a connection that failed. */
  @Nullable Way next() {
    return nextBut(0);
  }

  /** Silence is mostly a slow name, so a server whose EDNS works is spared the poorest ways. */
  @Nullable Way afterSilence() {
    Ways ways = server.ways();
    int spared = ways.ednsWorks() ? Way.STREAM_PLAIN.bit : 0;
    // The answer would be cached without its signatures, and fail the clients that validate.
    spared |= ways.dnssecWorks() && query.dnssecOk() ? Way.UDP_PLAIN.bit : 0;
    // A server that has lost EDNS has its probes for that way.
    spared |= first == Way.UDP_PLAIN ? Way.UDP.bit : 0;
    return nextBut(spared);
  }

  private @Nullable Way nextBut(int spared) {
    List<Way> order =
        server.address().isTls() ? ENCRYPTED : query.dnssecOk() ? FOR_SIGNATURES : USUAL;
    for (int i = 0; i < order.size(); i++) {
      if (((tried | spared) & order.get(i).bit) == 0) {
        return order.get(i);
      }
    }
    return null;
  }

  @Nullable Way afterTruncation(Way way) {
    return ifUntried(way.edns || server.ways().speaksEdns() ? Way.STREAM : Way.STREAM_PLAIN);
  }

  /**
   * FORMERR and NOTIMP are how a server should reject EDNS (RFC 6891 section 7). Some use SERVFAIL
   * or REFUSED. Those are believed if they look like this server's replies to EDNS that have
   * worked.
   */
  @Nullable Way afterRefusal(Attempt attempt, Answer refusal) {
    Ways ways = server.ways();
    boolean believed =
        refusal.errors().length > 0 || (ways.ednsWorks() && attempt.hadOpt() == ways.speaksEdns());
    boolean mayMeanEdns =
        refusal.rcode() == Rcodes.FORMERR || refusal.rcode() == Rcodes.NOTIMP || !believed;
    return mayMeanEdns ? ifUntried(attempt.way().withoutEdns()) : null;
  }
}
