package gate64.upstream;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.system.Platform;
import org.jspecify.annotations.Nullable;

/**
 * Remembers the protocol that works with a server. A lesser one is taken up as soon as it has done
 * better, and the best one is probed at once, so that a lost packet or a slow name costs a good
 * server nothing. After that it is probed at intervals, with copies of queries.
 */
final class ProtocolChoice {
  static final int SMALL_REPLY = 512;
  private static final long LARGE_QUERY_KEPT_MILLIS = 3_600_000;

  private final Upstream server;
  private final Runnable onChange;
  private final Platform platform;
  private final Protocol best;
  private Protocol inUse;
  private String trouble = "";
  private boolean ednsAnswered;
  private boolean sentOpt;
  private boolean probing;
  private long nextProbeAt;
  private boolean confirmed;

  // Where only large replies suffer, a small one proves nothing, so this is what is probed with.
  private @Nullable Query largeQuery;
  private long largeQueryUntil;

  ProtocolChoice(Upstream server, Runnable onChange, Platform platform) {
    this.server = server;
    this.onChange = onChange;
    this.platform = platform;
    best = server.address().isEncrypted() ? Protocol.STREAM : Protocol.UDP;
    inUse = best;
  }

  Protocol inUse() {
    return inUse;
  }

  /** Whether a query with EDNS has had an answer. */
  boolean ednsWorks() {
    return ednsAnswered;
  }

  /** Whether the server itself speaks EDNS, whatever happens to its replies on the way. */
  boolean speaksEdns() {
    return sentOpt;
  }

  Protocol firstFor(Query query) {
    if (inUse == best) {
      return best;
    }
    long now = platform.clock().millis();
    if (!server.health().isDown() && now >= nextProbeAt) {
      probe(largeQuery != null && now < largeQueryUntil ? largeQuery : query);
    }
    // Signatures come only with EDNS, so a query for them gives it up last.
    return query.dnssecOk() && !inUse.edns && (sentOpt || !confirmed) ? best : inUse;
  }

  void answered(Attempt attempt) {
    ednsAnswered |= attempt.protocol().edns;
    sentOpt |= attempt.hadOpt();
  }

  /** A query that began with one protocol has had its answer by another. */
  void switchTo(Protocol worked, Protocol began, String why, Query query, Answer answer) {
    if (began != inUse) {
      return;
    }
    if (worked == best) {
      restore();
      return;
    }
    inUse = worked;
    onChange.run();
    trouble = why;
    confirmed = false;
    largeQuery = answer.message().length + query.questionEnd() > SMALL_REPLY ? query : null;
    largeQueryUntil = platform.clock().millis() + LARGE_QUERY_KEPT_MILLIS;
    probe(query);
  }

  private void probe(Query query) {
    nextProbeAt = platform.clock().millis() + Health.RETRY_MILLIS;
    if (!probing) {
      probing = true;
      new Probe(query, server, best, platform, this::onProbed).start();
    }
  }

  private void onProbed(boolean worked) {
    probing = false;
    if (worked) {
      restore();
    } else if (inUse != best && !confirmed) {
      confirmed = true;
      onChange.run();
    } else if (!inUse.edns && largeQuery == null && !server.health().isDown()) {
      // It takes a second failed probe to undo what the server has shown before.
      sentOpt = false;
      ednsAnswered = false;
    }
  }

  private void restore() {
    if (isDegraded()) {
      platform.log().infoRarely("upstream " + server.address() + " is asked the usual way again");
    }
    inUse = best;
    onChange.run();
    ednsAnswered = true;
    largeQuery = null;
  }

  /** Whether a probe has confirmed that the best protocol does not work. */
  boolean isDegraded() {
    return inUse != best && confirmed;
  }

  /** Empty while the best protocol is in use. */
  String describe() {
    if (inUse == best) {
      return "";
    }
    String overTcp = inUse.overStream && !best.overStream ? " over TCP" : "";
    return "asked"
        + overTcp
        + (inUse.edns ? "" : " without EDNS")
        + ", since the usual way gave "
        + trouble;
  }
}
