package gate64.upstream;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Source;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.status.Problem;
import gate64.system.Platform;
import gate64.system.net.Sockets;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One question to one server: one attempt after another while the reply is missing or unusable. */
final class Exchange implements Attempt.AttemptListener {
  private static final long NEXT_ATTEMPT_MILLIS = 500;
  private static final long SILENCE_IS_FAILURE_MILLIS = 3500;

  private final Lookup lookup;
  private final Query query;
  private final Upstream server;
  private final boolean copy;
  private final Platform platform;
  private final Fallbacks fallbacks;
  private final List<Attempt> attempts = new ArrayList<>(1);
  private long resendAt;
  // In milliseconds of waiting: first the health check, then the verdict. 0 once both are past.
  private long judgeAfter;
  private int moves;
  private boolean repeated;
  private boolean heard;
  private boolean open = true;
  private String trouble = "no reply";
  private @Nullable Protocol truncatedOn;
  private @Nullable Answer refusal;

  /** The answer to a copy only tells of the server's health, and goes to no client. */
  Exchange(Lookup lookup, Upstream server, boolean copy, long healthCheckAfter, Platform platform) {
    this.lookup = lookup;
    this.server = server;
    this.copy = copy;
    this.platform = platform;
    query = lookup.query();
    judgeAfter = healthCheckAfter;
    fallbacks = new Fallbacks(query, server);
    moves = server.addresses().moves();
  }

  Upstream server() {
    return server;
  }

  boolean isCopy() {
    return copy;
  }

  boolean isOpen() {
    return open;
  }

  boolean isSilent() {
    return open && !heard;
  }

  /** When the question left, or when its connection last made progress towards that. */
  long waitingSince() {
    Attempt first = attempts.get(0);
    return first.isQueued()
        ? Math.max(first.sentAt(), server.stream().progressAt())
        : first.sentAt();
  }

  /** A query's only chance must go out, even if that costs another its socket. */
  void start(boolean onlyChance) {
    send(fallbacks.first(), onlyChance);
  }

  private void send(Protocol protocol, boolean onlyChance) {
    resendAt =
        platform.clock().millis()
            + (repeated
                ? Math.max(NEXT_ATTEMPT_MILLIS, server.expected())
                : server.patience(protocol));
    fallbacks.tried(protocol);
    Attempt attempt = new Attempt(this, query, server, protocol, platform);
    attempts.add(attempt);
    if (onlyChance) {
      attempt.send();
    } else {
      attempt.sendIfThereIsRoom();
    }
  }

  /** When {@link #tick} has something to do. */
  long dueAt() {
    return open ? Math.min(resendAt, judgeAt()) : Long.MAX_VALUE;
  }

  private long judgeAt() {
    return judgeAfter > 0 ? waitingSince() + judgeAfter : Long.MAX_VALUE;
  }

  void tick(long now) {
    if (open && now >= resendAt) {
      resend(attempts.get(attempts.size() - 1), now);
    }
    if (open && now >= judgeAt()) {
      judgeSilence();
    }
  }

  /** The earlier sockets stay open: their replies may only be slow. */
  private void resend(Attempt latest, long now) {
    if (latest.isQueued() && server.address().isEncrypted()) {
      resendAt = now + NEXT_ATTEMPT_MILLIS;
      return;
    }
    // One lost packet is no reason to change the protocol.
    boolean same = !repeated && latest.awaitsReply() && !latest.isQueued();
    long patientUntil = latest.sentAt() + server.patience(latest.protocol());
    if (same && now < patientUntil) {
      resendAt = patientUntil;
      return;
    }
    Protocol protocol = same ? latest.protocol() : fallbacks.afterSilence();
    repeated = true;
    resendAt = Long.MAX_VALUE;
    if (protocol != null) {
      send(protocol, false);
    }
  }

  private void judgeSilence() {
    Health health = server.health();
    if (judgeAfter == SILENCE_IS_FAILURE_MILLIS) {
      judgeAfter = 0;
      health.stayedSilent(
          query.name(),
          waitingSince(),
          attempts.get(0).isQueued() ? server.stream().whyQueued() : Health.cause("no reply"));
    } else {
      judgeAfter = SILENCE_IS_FAILURE_MILLIS;
      if (!health.wasHeardSince(waitingSince()) && !heard) {
        server.check(lookup.zone(), passed -> {});
      }
    }
  }

  @Override
  public void answered(Attempt attempt, Answer answer) {
    heard = true;
    if (!answer.isConclusive()) {
      refused(attempt, answer);
      return;
    }
    close();
    long roundTrip = platform.clock().millis() - attempt.sentAt();
    server.answered(attempt, roundTrip);
    // Going over to TCP after TC is how the protocol that gave the TC works.
    Protocol worked =
        attempt.protocol().overStream && truncatedOn != null ? truncatedOn : attempt.protocol();
    if (worked != fallbacks.first()) {
      server.protocols().switchTo(worked, fallbacks.first(), trouble, query, answer);
    }
    // Without EDNS there is no DO bit, so the answer has no signatures. A validating client must
    // not get it from a cache.
    boolean lacksSignatures = query.dnssecOk() && !attempt.protocol().edns;
    lookup.answered(this, lacksSignatures ? answer.keptAtMost(0) : answer, roundTrip);
  }

  private void refused(Attempt attempt, Answer answer) {
    boolean first = refusal == null || rejectsEdns(refusal);
    if (first || answer.errors().length > 0) {
      // Hundreds of lookups may each hold a refusal, so its records must go.
      refusal =
          Answer.of(query, answer.rcode(), Sections.EMPTY, Source.UPSTREAM)
              .withErrors(answer.errors());
    }
    Answer held = Objects.requireNonNull(refusal);
    noteTrouble(attempt, Rcodes.name(answer.rcode()));
    for (int i = 0; i < attempts.size(); i++) {
      if (attempts.get(i).protocol() == attempt.protocol()) {
        attempts.get(i).cancel();
      }
    }
    boolean dropsEdns = rejectsEdns(answer) || fallbacks.mayMeanEdns(attempt);
    retryOrFail(dropsEdns ? fallbacks.withoutEdns(attempt.protocol()) : null, null);
    if (open && first && !rejectsEdns(held)) {
      lookup.refused(this, held);
    }
  }

  /** RFC 6891 section 7. */
  private static boolean rejectsEdns(Answer answer) {
    return answer.rcode() == Rcodes.FORMERR || answer.rcode() == Rcodes.NOTIMP;
  }

  @Override
  public void truncated(Attempt attempt) {
    heard = true;
    if (truncatedOn == null || attempt.protocol() == fallbacks.first()) {
      truncatedOn = attempt.protocol();
    }
    noteTrouble(attempt, "a truncated reply");
    retryOrFail(fallbacks.afterTruncation(attempt.protocol()), null);
  }

  @Override
  public void damaged(Attempt attempt, String damage, boolean cut) {
    heard = true;
    noteTrouble(attempt, damage);
    Protocol overStream = cut ? fallbacks.afterTruncation(attempt.protocol()) : null;
    retryOrFail(overStream != null ? overStream : fallbacks.next(), null);
  }

  @Override
  public void failed(Attempt attempt, Problem cause) {
    String reason = cause.text();
    if (Sockets.isShortage(reason)) {
      retryOrFail(null, cause);
    } else if (attempt.protocol().overStream && !server.address().isEncrypted()) {
      noteTrouble(attempt, reason);
      retryOrFail(
          awaitsReply() ? null : fallbacks.next(),
          heard ? cause.withText(trouble + ", and over TCP: " + reason) : cause);
    } else {
      server.health().failed(cause);
      fail(refusal, reason);
    }
  }

  @Override
  public void unusable(Attempt attempt, Problem cause, boolean isRefusal) {
    heard = true;
    if (awaitsReply()) {
      return;
    }
    stopWaiting();
    afterCheck(
        passed -> {
          if (!passed) {
            server.health().failed(cause);
          } else if (isRefusal) {
            server.health().turnedDown(cause);
          } else {
            server.health().failedOn(query.name(), cause);
          }
          fail(refusal, cause.text());
        });
  }

  /** Has the server's health checked. If that finds a better address, the question goes there. */
  private void afterCheck(Consumer<Boolean> judge) {
    server.check(
        lookup.zone(),
        passed -> {
          if (passed && open && moves != server.addresses().moves()) {
            moves = server.addresses().moves();
            refusal = null;
            retryOrFail(fallbacks.first(), null);
          } else {
            judge.accept(passed);
          }
        });
  }

  private void stopWaiting() {
    cancelAttempts();
    resendAt = Long.MAX_VALUE;
    judgeAfter = 0;
  }

  private void noteTrouble(Attempt attempt, String what) {
    trouble = attempt.protocol() == fallbacks.first() ? what : trouble;
  }

  /** Tries the protocol if there is one, and ends the exchange once no reply can be hoped for. */
  private void retryOrFail(@Nullable Protocol protocol, @Nullable Problem error) {
    if (protocol != null) {
      send(protocol, true);
      lookup.reschedule();
    } else if (!awaitsReply()) {
      stopWaiting();
      if (refusal != null) {
        judgeRefusal(refusal);
        return;
      }
      Problem cause =
          error != null
              ? error
              : Health.cause("it gives " + trouble).curedBy("choose another server");
      if (!Sockets.isShortage(cause.text())) {
        server.failedOn(query.name(), lookup.zone(), cause);
      }
      fail(null, cause.text());
    }
  }

  /**
   * A server that refuses a name, and passes a health check, is a filter and means what it says.
   */
  private void judgeRefusal(Answer said) {
    Problem cause = Health.refusal(said);
    String reason = cause.text();
    if (!query.recursionDesired()
        || query.dnsClass() != Types.CLASS_IN
        || query.type() == Types.ANY) {
      // A working resolver may turn down such queries.
      fail(said, reason);
    } else if (said.rcode() != Rcodes.REFUSED || ExtendedError.reportsOutage(said.errors())) {
      server.failedOn(query.name(), lookup.zone(), cause);
      if (server.addresses().isInDoubt()) {
        afterCheck(passed -> fail(said, reason));
      } else {
        fail(said, reason);
      }
    } else {
      afterCheck(
          passed -> {
            if (passed) {
              server.health().answered(query.name(), waitingSince(), false);
            } else if (server.health().failedOn(query.name(), cause)) {
              server.health().failedCheck(cause);
            }
            fail(passed ? said.asDeliberate() : said, reason);
          });
    }
  }

  private void fail(@Nullable Answer said, String reason) {
    if (open) {
      close();
      lookup.failed(this, said, reason);
    }
  }

  private boolean awaitsReply() {
    for (int i = 0; i < attempts.size(); i++) {
      if (attempts.get(i).awaitsReply()) {
        return true;
      }
    }
    return false;
  }

  private void cancelAttempts() {
    for (int i = 0; i < attempts.size(); i++) {
      attempts.get(i).cancel();
    }
  }

  void close() {
    if (open && copy) {
      server.health().copyEnded();
    }
    open = false;
    cancelAttempts();
  }
}
