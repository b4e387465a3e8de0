package gate64.upstream;

import gate64.dns.query.Query;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The protocols that are left for one question to one server. Each is given once, or else null. */
final class Fallbacks {
  private static final List<Protocol> USUAL = List.of(Protocol.values());
  private static final List<Protocol> FOR_SIGNATURES =
      List.of(
          Protocol.UDP, Protocol.STREAM, Protocol.UDP_WITHOUT_EDNS, Protocol.STREAM_WITHOUT_EDNS);
  // Nothing goes to a TLS server in clear text.
  private static final List<Protocol> ENCRYPTED =
      List.of(Protocol.STREAM, Protocol.STREAM_WITHOUT_EDNS);

  private final Query query;
  private final Upstream server;
  private final Protocol first;
  private final Set<Protocol> tried = EnumSet.noneOf(Protocol.class);

  Fallbacks(Query query, Upstream server) {
    this.query = query;
    this.server = server;
    first = server.protocols().firstFor(query);
  }

  Protocol first() {
    return first;
  }

  void tried(Protocol protocol) {
    tried.add(protocol);
  }

  private @Nullable Protocol ifUntried(Protocol protocol) {
    return tried.contains(protocol) ? null : protocol;
  }

  /** After a damaged reply, or a connection that failed. */
  @Nullable Protocol next() {
    return next(true, true);
  }

  /**
   * The protocol after a time-out. That is mostly due to a slow name or the WAN, so EDNS is kept if
   * it has worked.
   */
  @Nullable Protocol afterSilence() {
    return next(
        mayLackEdns() && !server.address().isEncrypted(), first != Protocol.UDP_WITHOUT_EDNS);
  }

  private @Nullable Protocol next(boolean evenWithoutEdns, boolean evenUdp) {
    for (Protocol protocol :
        server.address().isEncrypted() ? ENCRYPTED : query.dnssecOk() ? FOR_SIGNATURES : USUAL) {
      if (!tried.contains(protocol)
          && (evenWithoutEdns || protocol.edns)
          && (evenUdp || protocol != Protocol.UDP)) {
        return protocol;
      }
    }
    return null;
  }

  /**
   * What is known of a server's EDNS ends when it is down, since the modem may have been replaced.
   */
  private boolean mayLackEdns() {
    return !server.protocols().ednsWorks() || (server.health().isDown() && !query.dnssecOk());
  }

  @Nullable Protocol afterTruncation(Protocol protocol) {
    return ifUntried(
        protocol.edns || server.protocols().speaksEdns()
            ? Protocol.STREAM
            : Protocol.STREAM_WITHOUT_EDNS);
  }

  /** Some modems reject EDNS with SERVFAIL or REFUSED. Such a reply has no OPT record. */
  boolean mayMeanEdns(Attempt refused) {
    return !refused.hadOpt() && mayLackEdns();
  }

  @Nullable Protocol withoutEdns(Protocol protocol) {
    return ifUntried(protocol.withoutEdns());
  }
}
