package gate64.resolve.server;

import static java.nio.charset.StandardCharsets.US_ASCII;

import gate64.dns.address.Address;
import gate64.dns.wire.Edns;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.report.activity.Activity;
import gate64.report.activity.AnsweredQuery;
import gate64.report.activity.Counters;
import gate64.report.activity.Source;
import gate64.resolve.stage.Answer;
import gate64.resolve.stage.Query;
import gate64.resolve.stage.Resolver;
import gate64.system.Platform;
import gate64.system.time.Clock;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The first stage: access control, sanity checks, and the promise of a reply in time. */
public final class Reception {
  private static final long DEADLINE_MILLIS = 3800;
  private static final Name VERSION_BIND = Name.of("version.bind");
  private static final Name VERSION_SERVER = Name.of("version.server");

  /** The settings in force. */
  public record Service(AccessControl access, Resolver resolver, boolean logQueries) {}

  private final Platform platform;
  private final Counters counters = new Counters();
  private final Activity activity;
  private Service service;

  public Reception(Platform platform, Service service) {
    this.platform = platform;
    this.service = service;
    activity = new Activity(platform, counters::from);
  }

  public void setService(Service service) {
    this.service = service;
  }

  public Counters counters() {
    return counters;
  }

  public Activity activity() {
    return activity;
  }

  boolean admits(Address client, int scope, Address gateway) {
    return service.access().admits(client, scope, gateway, platform.clock().millis());
  }

  /**
   * Whether the message gets a reply, now or later.
   *
   * @param scope the index of the device, which comes with a link-local address
   */
  boolean receive(
      byte[] packet,
      Address client,
      int scope,
      Address gateway,
      boolean overTcp,
      Consumer<byte[]> replies) {
    long now = platform.clock().millis();
    Request request = Request.read(packet, client, gateway, now);
    if (request == null) {
      return false;
    }
    Query query = request.query();
    int error = request.protocolError();
    if (!service.access().admits(client, scope, gateway, now)) {
      platform
          .log()
          .warnRarely(
              "access",
              "refusing " + client + ": see the options interface, localservice and allow");
      record(query, client, Rcodes.REFUSED, Source.LOCAL);
      replies.accept(request.error(Rcodes.REFUSED, ExtendedError.PROHIBITED.option("")));
    } else if (query == null || error != Rcodes.NOERROR) {
      record(query, client, error, Source.LOCAL);
      replies.accept(request.error(error, Edns.NO_OPTIONS));
    } else {
      new Exchange(request, query, overTcp, replies).start();
    }
    return true;
  }

  private void record(@Nullable Query query, Address client, int rcode, Source source) {
    record(query, client, rcode, source, false);
  }

  private void record(
      @Nullable Query query, Address client, int rcode, Source source, boolean noData) {
    counters.count(rcode, source);
    if (activity.keepsQueries()) {
      activity.nextEntry().set(client, query, rcode, noData, source, platform.clock().millis());
    }
    if (service.logQueries()) {
      long now = platform.clock().millis();
      platform
          .log()
          .info(new AnsweredQuery().set(client, query, rcode, noData, source, now).logLine());
    }
  }

  /** Class CH asks about the server itself, so it is never forwarded. */
  private static Answer aboutServer(Query query) {
    if (query.type() != Types.TXT
        || !(query.name().equals(VERSION_BIND) || query.name().equals(VERSION_SERVER))) {
      return unsupported(query, "class CH");
    }
    ResourceRecord text =
        new ResourceRecord(
            query.name(), Types.TXT, Types.CLASS_CH, 0, "\6gate64".getBytes(US_ASCII));
    return Answer.of(query, Header.AA, Sections.positive(List.of(text)), Source.LOCAL);
  }

  private static Answer unsupported(Query query, String what) {
    return Answer.failure(query, Rcodes.REFUSED, ExtendedError.NOT_SUPPORTED, what);
  }

  private final class Exchange implements Consumer<Answer> {
    private final Request request;
    private final Query query;
    private final boolean overTcp;
    private final Consumer<byte[]> replies;
    private Clock.Timer deadline = Clock.Timer.NONE;
    private boolean answered;

    Exchange(Request request, Query query, boolean overTcp, Consumer<byte[]> replies) {
      this.request = request;
      this.query = query;
      this.overTcp = overTcp;
      this.replies = replies;
    }

    void start() {
      if (query.dnsClass() == Types.CLASS_CH) {
        accept(aboutServer(query));
      } else if (query.type() == Types.AXFR || query.type() == Types.IXFR) {
        accept(unsupported(query, "zone transfers"));
      } else if (request.isSigned()) {
        accept(unsupported(query, "signed queries"));
      } else {
        resolve();
      }
    }

    private void resolve() {
      try {
        service.resolver().resolve(query, this);
      } catch (RuntimeException e) {
        platform.faults().accept(e);
        accept(Answer.failure(query, Rcodes.SERVFAIL, ExtendedError.OTHER, "internal error"));
      }
      if (!answered) {
        deadline = platform.clock().after(DEADLINE_MILLIS, this::giveUp);
      }
    }

    private void giveUp() {
      accept(
          Answer.failure(
              query, Rcodes.SERVFAIL, ExtendedError.NO_REACHABLE_AUTHORITY, "no answer in time"));
    }

    @Override
    public void accept(Answer answer) {
      if (!answered) {
        byte[] reply = request.reply(answer, overTcp);
        answered = true;
        deadline.cancel();
        record(
            query,
            query.client(),
            answer.rcode(),
            answer.source(),
            answer.rcode() == Rcodes.NOERROR && !answer.hasAnswerRecords());
        replies.accept(reply);
      }
    }
  }
}
