package gate64.dnssec;

import gate64.dns.query.Answer;
import gate64.dns.wire.MessageWriter;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.system.Platform;
import gate64.system.Worker;
import gate64.system.time.Clock;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.EDNSOption;
import org.xbill.DNS.ExtendedErrorCodeOption;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.RRset;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Resolver;
import org.xbill.DNS.Section;
import org.xbill.DNS.TSIG;
import org.xbill.DNS.dnssec.R;
import org.xbill.DNS.dnssec.ValidatingResolver;

/** dnsjava's validator, with the keys that it has checked. Its callers stay on the event loop. */
final class Dnsjava {
  // Its reason for a zone that it calls unsigned only because it cannot read one of the keys.
  private static final String UNREADABLE_KEY = "validate.insecure_unsigned";

  /** Finds DS and DNSKEY records. One that fails need not call back. */
  interface KeySource {
    void lookUp(Name name, int type, Consumer<Answer> callback);
  }

  private final TrustAnchors anchors;
  private final Platform platform;
  private final SignatureClock clock;
  // One for each anchor, or an unsigned zone above it would hide it. Only the worker uses the map.
  private final Map<Name, ValidatingResolver> validators = new HashMap<>();

  Dnsjava(TrustAnchors anchors, Platform platform) {
    this.anchors = anchors;
    this.platform = platform;
    clock = new SignatureClock(platform.clock());
  }

  /**
   * A router without a clock starts in the past, and needs DNS to find its time server. So
   * signatures that are not valid yet are checked as of the moment when the last becomes valid.
   */
  void checkNoEarlierThan(long epochSeconds) {
    clock.earliest = Math.max(clock.earliest, epochSeconds);
  }

  void judge(Claim claim, Name anchor, KeySource keys, Consumer<SecurityStatus> callback) {
    platform
        .worker(Worker.DNSSEC)
        .execute(
            () ->
                CompletableFuture.completedFuture(claim)
                    .thenCompose(given -> new Trial(given, keys).start(validatorFor(anchor)))
                    .thenApply(reply -> read(claim, reply))
                    .exceptionally(thrown -> SecurityStatus.UNPROVEN)
                    .thenAccept(status -> platform.onLoop(() -> callback.accept(status))));
  }

  private ValidatingResolver validatorFor(Name anchor) {
    return validators.computeIfAbsent(anchor, this::newValidator);
  }

  private ValidatingResolver newValidator(Name anchor) {
    // The reasons are then keys, and need no resource bundle.
    R.setUseNeutralMessages(true);
    Properties limits = new Properties();
    // RFC 6840 section 5.11: one valid signature is enough.
    limits.setProperty("dnsjava.dnssec.harden_algo_downgrade", "false");
    // A zone with a shorter key would count as unsigned.
    limits.setProperty("dnsjava.dnssec.algorithm_rsa_min_key_size", "512");
    limits.setProperty("dnsjava.dnssec.nsec3.iterations.0", "500");
    limits.setProperty("dnsjava.dnssec.keycache.max_size", "256");
    ValidatingResolver validator = new ValidatingResolver(new Head(), clock);
    try {
      validator.init(limits);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    for (Record record : Objects.requireNonNull(anchors.byZone().get(anchor))) {
      validator.getTrustAnchors().store(new RRset(record));
    }
    return validator;
  }

  private static SecurityStatus read(Claim claim, Message reply) {
    if (reply.getHeader().getFlag(Flags.AD)) {
      return reply.getRcode() == claim.rcode() ? SecurityStatus.SECURE : SecurityStatus.NO_DATA;
    }
    if (reply.getRcode() == Rcode.SERVFAIL) {
      return switch (errorCode(reply.getOPT())) {
        case ExtendedErrorCodeOption.DNSKEY_MISSING -> SecurityStatus.DNSKEY_MISSING;
        case ExtendedErrorCodeOption.RRSIGS_MISSING -> SecurityStatus.RRSIGS_MISSING;
        case ExtendedErrorCodeOption.NO_ZONE_KEY_BIT_SET -> SecurityStatus.NO_ZONE_KEY;
        case ExtendedErrorCodeOption.NSEC_MISSING -> SecurityStatus.NSEC_MISSING;
        default -> SecurityStatus.BOGUS;
      };
    }
    String reason = "";
    for (Record record : reply.getSection(Section.ADDITIONAL)) {
      if (record.getDClass() == ValidatingResolver.VALIDATION_REASON_QCLASS) {
        reason = record.rdataToString();
      }
    }
    // While it checks a denial, it hides exceptions behind the same reply as opt-out gives.
    boolean isInsecure =
        claim.isSigned()
            ? !claim.isDenial() && reason.isEmpty()
            : !reason.isEmpty() && !reason.contains(UNREADABLE_KEY);
    return isInsecure ? SecurityStatus.INSECURE : SecurityStatus.UNPROVEN;
  }

  private static int errorCode(@Nullable OPTRecord opt) {
    List<EDNSOption> options = opt == null ? List.of() : opt.getOptions();
    return !options.isEmpty() && options.get(0) instanceof ExtendedErrorCodeOption error
        ? error.getErrorCode()
        : ExtendedErrorCodeOption.DNSSEC_BOGUS;
  }

  private static Message parse(byte[] message) {
    try {
      return new Message(message);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** One claim's way through the validator, which hands its executor to each of its lookups. */
  private final class Trial implements Executor {
    private final KeySource keys;
    private final Message claimed;
    private volatile boolean hasBegun;

    Trial(Claim claim, KeySource keys) {
      this.keys = keys;
      claimed =
          parse(
              MessageWriter.write(
                  claim.rcode(), claim.name(), claim.type(), Types.CLASS_IN, claim.sections()));
      if (claim.isDenial()) {
        NsecOrder.arrange(claimed);
      }
    }

    CompletionStage<Message> start(ValidatingResolver validator) {
      return validator.sendAsync(Message.newQuery(claimed.getQuestion()), this);
    }

    /** The validator first asks for what it is to check, and then for keys. */
    CompletionStage<Message> answer(Record question) {
      if (!hasBegun) {
        hasBegun = true;
        return CompletableFuture.completedFuture(claimed);
      }
      Name name = Name.ofQuestion(Message.newQuery(question).toWire());
      CompletableFuture<byte[]> found = new CompletableFuture<>();
      CompletionStage<Message> parsed = found.thenApplyAsync(Dnsjava::parse, this);
      platform.onLoop(
          () -> keys.lookUp(name, question.getType(), answer -> found.complete(answer.message())));
      return parsed;
    }

    @Override
    public void execute(Runnable task) {
      platform.worker(Worker.DNSSEC).execute(task);
    }
  }

  /** What the validator takes for a server. */
  private static final class Head implements Resolver {
    @Override
    public CompletionStage<Message> sendAsync(Message query, Executor trial) {
      return ((Trial) trial).answer(query.getQuestion());
    }

    @Override
    public void setPort(int port) {}

    @Override
    public void setTCP(boolean flag) {}

    @Override
    public void setIgnoreTruncation(boolean flag) {}

    @Override
    public void setEDNS(int version, int payloadSize, int flags, List<EDNSOption> options) {}

    @Override
    public void setTSIGKey(TSIG key) {}

    @Override
    public void setTimeout(Duration timeout) {}
  }

  private static final class SignatureClock extends java.time.Clock {
    private final Clock wall;
    private volatile long earliest;

    SignatureClock(Clock wall) {
      this.wall = wall;
    }

    @Override
    public Instant instant() {
      return Instant.ofEpochSecond(Math.max(earliest, wall.epochSeconds()));
    }

    @Override
    public ZoneId getZone() {
      return ZoneOffset.UTC;
    }

    @Override
    public java.time.Clock withZone(ZoneId zone) {
      return this;
    }
  }
}
