package gate64.resolve.upstream;

import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Sections;
import gate64.report.activity.Source;
import gate64.resolve.stage.Answer;
import gate64.resolve.stage.Query;
import gate64.system.Platform;
import gate64.system.net.Sockets;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One question to one server: one way after another while the reply is missing or unusable. */
final class Dialogue implements Attempt.Listener {
  private static final long NEXT_WAY_MILLIS = 500;
  // Sent at the first of these times, a control query can be answered by the second.
  private static final long CONTROL_AT = 2000;
  private static final long VERDICT_AT = 3500;

  private final Lookup lookup;
  private final Query query;
  private final Upstream server;
  private final Platform platform;
  private final Ladder ladder;
  private final List<Attempt> attempts = new ArrayList<>(1);
  private long askedAt;
  private long resendAt;
  private long checkAfter = CONTROL_AT;
  private boolean repeated;
  private boolean heard;
  private boolean open = true;
  private String trouble = "no reply";
  private @Nullable Way truncatedOn;
  private @Nullable Answer refusal;

  Dialogue(Lookup lookup, Query query, Upstream server, Platform platform) {
    this.lookup = lookup;
    this.query = query;
    this.server = server;
    this.platform = platform;
    ladder = new Ladder(query, server);
  }

  /** Another server may do better than SERVFAIL or REFUSED, but must not overrule DNSSEC. */
  static boolean isVerdict(Answer answer) {
    return !answer.isFailure() || answer.failedValidation();
  }

  boolean isOpen() {
    return open;
  }

  boolean isSilent() {
    return open && !heard;
  }

  /** When the question left. Setting up a connection is no part of a server's speed. */
  long askedAt() {
    return ladder.first().overStream ? Math.max(askedAt, attempts.get(0).sentAt()) : askedAt;
  }

  /** A query's only chance must go out, even if that costs another its socket. */
  void start(boolean onlyChance) {
    askedAt = platform.clock().millis();
    send(ladder.first(), onlyChance);
  }

  private void send(Way way, boolean onlyChance) {
    resendAt =
        platform.clock().millis()
            + (repeated ? Math.max(NEXT_WAY_MILLIS, server.expected()) : server.patience(way));
    ladder.tried(way);
    Attempt attempt = new Attempt(this, query, server, way, platform);
    attempts.add(attempt);
    if (onlyChance) {
      attempt.send();
    } else {
      attempt.sendIfThereIsRoom();
    }
  }

  /** When {@link #tick} has something to do. */
  long dueAt() {
    return Math.min(resendAt, checkAfter > 0 ? askedAt() + checkAfter : Long.MAX_VALUE);
  }

  void tick(long now) {
    Attempt latest = attempts.get(attempts.size() - 1);
    if (server.address().isTls() && latest.isConnecting() && attempts.size() == 1) {
      // The connection has time-outs of its own, and there is no other way.
      askedAt = now;
      resendAt = now + NEXT_WAY_MILLIS;
      return;
    }
    if (now >= resendAt) {
      resend(latest, now);
    }
    if (open && checkAfter > 0 && now >= askedAt() + checkAfter) {
      checkHealth();
    }
  }

  /** The earlier sockets stay open: their replies may only be slow. */
  private void resend(Attempt latest, long now) {
    long patientUntil = latest.sentAt() + server.patience(latest.way());
    if (!repeated && !latest.isConnecting() && now < patientUntil) {
      resendAt = patientUntil;
      return;
    }
    // One lost packet is no reason to change the way.
    Way way =
        !repeated && latest.isHopeful() && !latest.isConnecting()
            ? latest.way()
            : ladder.afterSilence();
    repeated = true;
    resendAt = Long.MAX_VALUE;
    if (way != null) {
      send(way, false);
    }
  }

  private void checkHealth() {
    boolean verdictDue = checkAfter == VERDICT_AT;
    checkAfter = verdictDue ? 0 : VERDICT_AT;
    if (verdictDue) {
      server.health().stayedSilent(query, askedAt());
    } else if (!heard) {
      server.control(askedAt());
    }
  }

  @Override
  public void answered(Attempt attempt, Answer answer) {
    heard = true;
    if (!isVerdict(answer)) {
      refused(attempt, answer);
      return;
    }
    close();
    server.answered(query, attempt);
    // Going over to TCP after TC is how the way that gave the TC works.
    Way worked = attempt.way().overStream && truncatedOn != null ? truncatedOn : attempt.way();
    if (worked != ladder.first()) {
      // The time that it took to find the way says nothing about the server's speed.
      askedAt = attempt.sentAt();
      server.ways().didBetter(worked, ladder.first(), trouble, query, answer.message().length);
    }
    lookup.answered(this, answer);
  }

  private void refused(Attempt attempt, Answer answer) {
    // Hundreds of lookups may each hold a refusal, so its records must go.
    Answer held =
        Answer.of(query, answer.rcode(), Sections.EMPTY, Source.UPSTREAM)
            .withErrors(answer.errors());
    refusal =
        refusal == null || answer.errors().length > 0 || refusal.rcode() == Rcodes.FORMERR
            ? held
            : refusal;
    noteTrouble(attempt, Rcodes.name(answer.rcode()));
    for (int i = 0; i < attempts.size(); i++) {
      if (attempts.get(i).way() == attempt.way()) {
        attempts.get(i).cancel();
      }
    }
    goOn(ladder.afterRefusal(attempt, answer), null);
    if (open && attempt.way() == ladder.first()) {
      lookup.stumbled(this, held);
    }
  }

  @Override
  public void truncated(Attempt attempt) {
    heard = true;
    truncatedOn =
        truncatedOn == null || attempt.way() == ladder.first() ? attempt.way() : truncatedOn;
    noteTrouble(attempt, "a truncated reply");
    goOn(ladder.afterTruncation(attempt.way()), null);
  }

  @Override
  public void damaged(Attempt attempt, String damage, boolean cut) {
    heard = true;
    noteTrouble(attempt, damage);
    Way overStream = cut ? ladder.afterTruncation(attempt.way()) : null;
    goOn(overStream != null ? overStream : ladder.next(), null);
  }

  @Override
  public void failed(Attempt attempt, String reason) {
    if (Sockets.isShortage(reason)) {
      goOn(null, reason);
    } else if (attempt.way().overStream && !server.address().isTls()) {
      noteTrouble(attempt, reason);
      goOn(
          isHopeful() ? null : ladder.next(),
          heard ? trouble + ", and over TCP: " + reason : reason);
    } else {
      close();
      server.health().failed(reason);
      lookup.failed(this, refusal, reason);
    }
  }

  private void noteTrouble(Attempt attempt, String what) {
    trouble = attempt.way() == ladder.first() ? what : trouble;
  }

  /** Takes the way if there is one, and ends the dialogue once nothing is left to hope for. */
  private void goOn(@Nullable Way way, @Nullable String error) {
    if (way != null) {
      send(way, true);
      lookup.reschedule();
    } else if (!isHopeful()) {
      close();
      String reason = error != null ? error : "it gives " + trouble;
      if (refusal != null) {
        server.health().refused(query, refusal.rcode());
      } else if (!Sockets.isShortage(reason)) {
        server.health().unusable(query, reason);
      }
      lookup.failed(this, refusal, reason);
    }
  }

  private boolean isHopeful() {
    for (int i = 0; i < attempts.size(); i++) {
      if (attempts.get(i).isHopeful()) {
        return true;
      }
    }
    return false;
  }

  /** After the longest wait, even a connection that is still being set up counts as silence. */
  void expire(long since) {
    if (open && checkAfter > 0) {
      server.health().stayedSilent(query, since);
    }
  }

  void close() {
    open = false;
    for (int i = 0; i < attempts.size(); i++) {
      attempts.get(i).cancel();
    }
  }
}
