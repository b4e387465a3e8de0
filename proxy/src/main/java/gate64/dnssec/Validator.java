package gate64.dnssec;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Rrsig;
import gate64.system.Platform;
import gate64.system.time.Clock;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Gives answers their verdict (RFC 4035 section 5). It is called on the event loop. */
public final class Validator {
  // The answers and keys that wait take several times this on the heap.
  private static final int MAX_HELD_BYTES = 2 << 20;

  private final TrustAnchors anchors;
  private final Predicate<Query> checks;
  private final Platform platform;
  // The types of one name go in turn, so that only the first checks the keys of a new zone.
  private final Map<Name, Queue<Validation>> byName = new HashMap<>();
  private Dnsjava library;
  private int heldBytes;

  /**
   * Starts without any keys but the anchors.
   *
   * @param checks false for a name that may be unsigned without a proof
   */
  public Validator(TrustAnchors anchors, Predicate<Query> checks, Platform platform) {
    this.anchors = anchors;
    this.checks = checks;
    this.platform = platform;
    library = new Dnsjava(anchors, platform);
  }

  /**
   * The verdict is a failure, or holds just the records that were checked, with AD if all are
   * authentic.
   *
   * @param said the answer to the query with DO and CD
   * @param keys is asked for DS and DNSKEY records
   */
  public void validate(Query query, Answer said, Resolver keys, Consumer<Answer> callback) {
    validate(query, said, library, keys, callback);
  }

  /** The same, without the keys that it has checked before. If that helps, it forgets them. */
  public void validateAfresh(Query query, Answer said, Resolver keys, Consumer<Answer> callback) {
    Dnsjava fresh = new Dnsjava(anchors, platform);
    validate(
        query,
        said,
        fresh,
        keys,
        verdict -> {
          library = verdict.isFailure() ? library : fresh;
          callback.accept(verdict);
        });
  }

  private void validate(
      Query query, Answer said, Dnsjava judge, Resolver keys, Consumer<Answer> callback) {
    if (said.isFailure() || said.rcode() == Rcodes.YXDOMAIN) {
      callback.accept(said.withoutRecords(query));
      return;
    }
    if (anchors.byZone().isEmpty()) {
      callback.accept(
          Answer.failure(
              query, Rcodes.SERVFAIL, ExtendedError.DNSSEC_INDETERMINATE, "no trust anchor"));
      return;
    }
    Queue<Validation> line = byName.computeIfAbsent(query.name(), name -> new ArrayDeque<>(2));
    Validation validation =
        new Validation(
            query,
            said,
            this,
            judge,
            keys,
            verdict -> {
              moveUp(query.name(), line);
              callback.accept(verdict);
            });
    line.add(validation);
    if (validation.hold(said) && line.size() == 1) {
      validation.start();
    }
  }

  private void moveUp(Name name, Queue<Validation> line) {
    boolean wasFirst = line.element().isDone();
    line.removeIf(Validation::isDone);
    if (line.isEmpty()) {
      byName.remove(name);
    } else if (wasFirst) {
      platform.onLoop(line.element()::start);
    }
  }

  /** Null if the claim is not checked. */
  @Nullable Name anchorFor(Query query, Claim claim) {
    return checks.test(query.asking(claim.asked(), query.type()))
        ? anchors.zoneOf(claim.subject())
        : null;
  }

  TrustAnchors anchors() {
    return anchors;
  }

  /** Counts the bytes, and tells whether there is room for them. */
  boolean hold(int bytes) {
    heldBytes += bytes;
    return heldBytes <= MAX_HELD_BYTES;
  }

  Clock clock() {
    return platform.clock();
  }

  /** The answer, to be kept only until the first of its signatures expires. */
  public static Answer withinSignatures(Answer answer, long now) {
    long left = Rrsig.firstExpiration(answer.message(), now) - now;
    return answer.keptAtMost((int) Math.min(left, Integer.MAX_VALUE));
  }
}
