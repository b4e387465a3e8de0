package gate64.resolve.upstream;

import gate64.resolve.stage.Query;
import gate64.system.Platform;
import org.jspecify.annotations.Nullable;

/**
 * Remembers the way that works with a server. A lesser way is taken up as soon as it has done
 * better, and the best one is tried again at once, so that a lost packet or a slow name costs a
 * good server nothing. After that it is tried at intervals, with copies of queries.
 */
final class Ways {
  static final int SMALL_REPLY = 512;
  private static final long WITNESS_MILLIS = 3_600_000;

  private final Upstream server;
  private final Runnable onStateChange;
  private final Platform platform;
  private final Way best;
  private final Backoff retry;
  private Way inUse;
  private String trouble = "";
  private boolean ednsAnswered;
  private boolean sentOpt;
  private boolean dnssecAnswered;
  private boolean probing;
  private boolean confirmed;
  private boolean logged;
  // Where only large replies suffer, a small one proves nothing.
  private @Nullable Query largeWitness;
  private long witnessUntil;

  Ways(Upstream server, Runnable onStateChange, Platform platform) {
    this.server = server;
    this.onStateChange = onStateChange;
    this.platform = platform;
    best = server.address().isTls() ? Way.STREAM : Way.UDP;
    inUse = best;
    retry = new Backoff(platform.clock());
  }

  Way inUse() {
    return inUse;
  }

  /** Whether a query with EDNS has had an answer, and the server has not failed since. */
  boolean ednsWorks() {
    return ednsAnswered && inUse.edns;
  }

  /** Whether the server itself speaks EDNS, whatever happens to its replies on the way. */
  boolean speaksEdns() {
    return sentOpt;
  }

  /** Whether the same holds for a query that asks for signatures. */
  boolean dnssecWorks() {
    return dnssecAnswered && ednsWorks();
  }

  void doubt() {
    dnssecAnswered = false;
    ednsAnswered = false;
  }

  /** Signatures come only with EDNS, so a query for them rather takes TCP. */
  Way firstFor(Query query) {
    if (inUse == best) {
      return best;
    }
    if (!probing && !server.health().isFailing() && retry.take()) {
      Query witness = platform.clock().millis() < witnessUntil ? largeWitness : null;
      probe(witness == null ? query : witness);
    }
    return query.dnssecOk() && sentOpt && !inUse.edns ? Way.STREAM : inUse;
  }

  void answered(Query query, Attempt attempt) {
    dnssecAnswered |= query.dnssecOk() && attempt.hadOpt();
    ednsAnswered |= attempt.way().edns;
    sentOpt |= attempt.hadOpt();
  }

  /** A query that began one way has had its answer another way. */
  void didBetter(Way worked, Way began, String why, Query query, int replyLength) {
    if (began != inUse) {
      return;
    }
    if (worked == best) {
      restore();
      return;
    }
    inUse = worked;
    onStateChange.run();
    trouble = why;
    confirmed = false;
    largeWitness = replyLength + query.questionEnd() > SMALL_REPLY ? query : null;
    witnessUntil = platform.clock().millis() + WITNESS_MILLIS;
    retry.restart();
    if (!probing) {
      probe(query);
    }
  }

  private void probe(Query query) {
    probing = true;
    new Probe(query, server, best, platform, this::onProbed).start();
  }

  private void onProbed(boolean worked) {
    probing = false;
    if (worked) {
      restore();
    } else if (inUse != best && !confirmed) {
      confirmed = true;
      sentOpt &= inUse.edns || largeWitness != null;
      String subject = "upstream " + server.address();
      logged |= platform.log().warnRarely("way of " + subject, subject + " is " + describe());
    }
  }

  private void restore() {
    if (logged) {
      platform.log().info("upstream " + server.address() + " is asked the usual way again");
    }
    inUse = best;
    onStateChange.run();
    ednsAnswered = true;
    largeWitness = null;
    logged = false;
  }

  /** Empty while the best way is in use. */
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
