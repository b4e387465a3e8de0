package gate64.dnssec;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Question;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.wire.AliasChain;
import gate64.dns.wire.Bytes;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Rrsig;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.system.time.Clock;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** One answer on its way to a verdict, within bounds on its lookups, signatures and time. */
final class Validation implements Dnsjava.KeySource {
  static final int MAX_LOOKUPS = 40;
  static final int MAX_SIGNATURES = 200;
  static final long MAX_MILLIS = 8000;
  private static final int MAX_TYPES = 64;
  // RFC 9276 section 3.2. Unbound and dnsmasq have the same limit.
  private static final int MAX_AUTHENTIC_ITERATIONS = 150;

  private final Query query;
  private final Answer said;
  private final Validator validator;
  private final Dnsjava library;
  private final Resolver keys;
  private final Consumer<Answer> callback;
  private final long now;
  private final Set<Question> asked = new HashSet<>();
  private final Clock.Timer timer;
  private int heldBytes;
  private int signatures;
  private long lastInception;
  private long firstExpiration = Long.MAX_VALUE;
  private boolean sawUnsignedKeys;
  private boolean isAuthentic = true;
  private int rcode;
  private boolean done;

  Validation(
      Query query,
      Answer said,
      Validator validator,
      Dnsjava library,
      Resolver keys,
      Consumer<Answer> callback) {
    this.query = query;
    this.said = said;
    this.validator = validator;
    this.library = library;
    this.keys = keys;
    this.callback = callback;
    rcode = said.rcode();
    now = validator.clock().epochSeconds();
    timer =
        validator
            .clock()
            .after(MAX_MILLIS, () -> fail(ExtendedError.OTHER, "validation timed out"));
  }

  boolean isDone() {
    return done;
  }

  /** False if it has ended for want of room. */
  boolean hold(Answer answer) {
    heldBytes += answer.message().length;
    if (!validator.hold(answer.message().length)) {
      fail(ExtendedError.OTHER, "too many answers wait for validation");
    }
    return !done;
  }

  void start() {
    List<ResourceRecord> records = said.sections().answer();
    boolean followsAliases = query.type() != Types.CNAME && query.type() != Types.ANY;
    AliasChain chain = AliasChain.follow(query.name(), followsAliases ? records : List.of());
    if (chain.isTooLong()
        || count(records) + count(said.sections().authority()) > MAX_SIGNATURES
        || Set.copyOf(records.stream().map(ResourceRecord::type).toList()).size() > MAX_TYPES) {
      exceed("aliases, types or signatures");
    } else {
      Claims claims = new Claims(query, said, chain, validator.anchors());
      judgeAll(claims.all().iterator(), () -> pass(claims.sections(now)));
    }
  }

  private static long count(List<ResourceRecord> records) {
    return records.stream().filter(record -> record.type() == Types.RRSIG).count();
  }

  private void judgeAll(Iterator<Claim> claims, Runnable then) {
    if (claims.hasNext()) {
      judge(claims.next(), () -> judgeAll(claims, then));
    } else {
      then.run();
    }
  }

  private void judge(Claim claim, Runnable then) {
    Name anchor = validator.anchorFor(query, claim);
    if (anchor == null) {
      isAuthentic = false;
      then.run();
    } else if (!claim.isSigned()) {
      requireUnsigned(claim.subject(), anchor, SecurityStatus.RRSIGS_MISSING, then);
    } else if (note(claim.sections())) {
      library.judge(claim, anchor, this, status -> take(claim, anchor, status, then));
    }
  }

  private void take(Claim claim, Name anchor, SecurityStatus status, Runnable then) {
    SecurityStatus bogus =
        claim.isDenialWithoutProof() ? SecurityStatus.NSEC_MISSING : SecurityStatus.BOGUS;
    switch (status) {
      case SECURE, INSECURE -> {
        isAuthentic &= status == SecurityStatus.SECURE && !hasManyIterations(claim);
        then.run();
      }
      case NO_DATA -> {
        rcode = Rcodes.NOERROR;
        judge(claim.asNoData(), then);
      }
      // Opt-out may cover the name itself, also where a DS record is denied.
      case UNPROVEN ->
          requireUnsigned(claim.isDenial() ? claim.name() : claim.subject(), anchor, bogus, then);
      case BOGUS -> reject(claim.name(), bogus);
      default -> reject(claim.name(), status);
    }
  }

  private static boolean hasManyIterations(Claim claim) {
    return claim.proofs().stream()
        .anyMatch(
            proof ->
                proof.is(Types.NSEC3) && Bytes.u16(proof.data(), 2) > MAX_AUTHENTIC_ITERATIONS);
  }

  /** Whatever is not authentic passes only with a proof that its name is unsigned. */
  private void requireUnsigned(Name name, Name anchor, SecurityStatus ifSigned, Runnable then) {
    isAuthentic = false;
    if (done) {
      return;
    }
    library.judge(
        Claim.unsignedAt(name),
        anchor,
        this,
        status -> {
          if (status == SecurityStatus.INSECURE) {
            then.run();
          } else {
            reject(name, status == SecurityStatus.RRSIGS_MISSING ? ifSigned : status);
          }
        });
  }

  @Override
  public void lookUp(Name name, int type, Consumer<Answer> found) {
    Query lookup =
        new Query(
            name,
            type,
            Types.CLASS_IN,
            Header.RD | Header.CD,
            true,
            query.client(),
            query.gateway(),
            validator.clock().millis());
    if (!done && asked.add(new Question(lookup)) && asked.size() > MAX_LOOKUPS) {
      exceed("lookups");
    }
    if (!done) {
      keys.resolve(lookup, answer -> takeKeys(lookup, answer, found));
    }
  }

  private void takeKeys(Query lookup, Answer answer, Consumer<Answer> found) {
    if (answer.isFailure()) {
      fail(
          answer.source() == Source.LOCAL
              ? ExtendedError.NO_REACHABLE_AUTHORITY
              : ExtendedError.NETWORK_ERROR,
          "no answer for " + lookup.name() + " " + Types.name(lookup.type()));
    } else if (!done && hold(answer) && note(answer.sections())) {
      sawUnsignedKeys |=
          answer.sections().answers(lookup.type()) && !answer.sections().answers(Types.RRSIG);
      found.accept(answer);
    }
  }

  /** Takes note of the signatures that the library is about to get. False if this has ended. */
  private boolean note(Sections sections) {
    for (List<ResourceRecord> section : List.of(sections.answer(), sections.authority())) {
      for (ResourceRecord record : section) {
        if (record.type() == Types.RRSIG) {
          Rrsig signature = Rrsig.of(record);
          signatures++;
          lastInception = Math.max(lastInception, signature.inception());
          firstExpiration = Math.min(firstExpiration, signature.expiration());
        }
      }
    }
    library.checkNoEarlierThan(lastInception);
    if (signatures > MAX_SIGNATURES) {
      exceed("signatures");
    }
    return !done;
  }

  private void pass(Sections sections) {
    int flags = rcode | (Header.flags(said.message()) & Header.AA) | (isAuthentic ? Header.AD : 0);
    Answer checked = Answer.of(query, flags, sections, said.source());
    end(
        Validator.withinSignatures(checked, now)
            .withErrors(said.errors())
            .keptAtMost(said.ttlLimit()));
  }

  /** dnsjava says only "bogus" of wrong dates, and of keys without a signature. */
  private void reject(Name name, SecurityStatus status) {
    if (firstExpiration < validator.clock().epochSeconds()) {
      fail(ExtendedError.SIGNATURE_EXPIRED, "a signature for " + name + " has expired");
    } else if (lastInception > firstExpiration) {
      fail(ExtendedError.SIGNATURE_NOT_YET_VALID, "a signature for " + name + " is not valid yet");
    } else {
      switch (sawUnsignedKeys ? SecurityStatus.RRSIGS_MISSING : status) {
        case DNSKEY_MISSING ->
            fail(ExtendedError.DNSKEY_MISSING, "a trusted key for " + name + " is missing");
        case RRSIGS_MISSING ->
            fail(ExtendedError.RRSIGS_MISSING, "a signature for " + name + " is missing");
        case NO_ZONE_KEY ->
            fail(ExtendedError.NO_ZONE_KEY_BIT_SET, "the key for " + name + " is no zone key");
        case NSEC_MISSING ->
            fail(ExtendedError.NSEC_MISSING, "the denial of " + name + " has no proof");
        default ->
            fail(ExtendedError.DNSSEC_BOGUS, "a signature or proof for " + name + " is wrong");
      }
    }
  }

  private void exceed(String what) {
    fail(ExtendedError.DNSSEC_INDETERMINATE, "too many " + what + " to validate");
  }

  private void fail(ExtendedError error, String explanation) {
    end(Answer.failure(query, Rcodes.SERVFAIL, error, explanation));
  }

  private void end(Answer verdict) {
    if (!done) {
      done = true;
      timer.cancel();
      validator.hold(-heldBytes);
      callback.accept(verdict);
    }
  }
}
