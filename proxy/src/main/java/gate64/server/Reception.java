package gate64.server;

import static java.nio.charset.StandardCharsets.US_ASCII;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.wire.Edns;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.lan.devices.Devices;
import gate64.resolve.blocking.Blocking;
import gate64.resolve.dnsmasq.ReturnedQueries;
import gate64.status.StatusChanges;
import gate64.status.activity.Activity;
import gate64.status.activity.AnsweredQuery;
import gate64.system.Platform;
import gate64.system.time.Clock;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The first stage: access control, sanity checks, and the promise of a reply in time. */
public final class Reception {
  private static final long DEADLINE_MILLIS = 3800;
  private static final Name VERSION_BIND = Name.of("version.bind");
  private static final Name VERSION_SERVER = Name.of("version.server");

  /**
   * What one snapshot gives this stage.
   *
   * @param returns null unless dnsmasq sends queries back
   * @param prefixes those with which the resolver synthesizes
   */
  public record Service(
      AccessControl access,
      Resolver resolver,
      @Nullable ReturnedQueries returns,
      List<Nat64Prefix> prefixes,
      Devices devices,
      QueryRecorder recorder) {}

  private final Supplier<Service> inForce;
  private final Activity activity;
  private final StatusChanges status;
  private final Platform platform;

  public Reception(
      Supplier<Service> inForce, Activity activity, StatusChanges status, Platform platform) {
    this.inForce = inForce;
    this.activity = activity;
    this.status = status;
    this.platform = platform;
  }

  boolean admits(Address client, int scope, Address gateway) {
    return inForce.get().access().admits(client, scope, gateway, platform.clock().millis());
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
    boolean admitted = inForce.get().access().admits(client, scope, gateway, now);
    activity.lastClients().note(client, gateway, admitted, now);
    ReturnedQueries returns = inForce.get().returns();
    if (!admitted) {
      platform
          .log()
          .warnRarely(
              "access",
              "refusing " + client + ": see the options interface, localservice and allow");
      record(query, client, Rcodes.REFUSED, null, inForce.get());
      replies.accept(request.error(Rcodes.REFUSED, ExtendedError.PROHIBITED.option("")));
    } else if (query == null || error != Rcodes.NOERROR) {
      record(query, client, error, null, inForce.get());
      replies.accept(request.error(error, Edns.NO_OPTIONS));
    } else if (returns != null && returns.takes(query, request.isMarked())) {
      // The client's own query has been counted, and has passed the stages above.
      returns.resolve(query, answer -> replies.accept(request.reply(answer, overTcp)));
    } else {
      new PendingReply(request, query, scope, overTcp, replies).start();
    }
    return true;
  }

  private void record(
      @Nullable Query query, Address client, int rcode, @Nullable Answer answer, Service service) {
    Source source = answer == null ? Source.LOCAL : answer.source();
    activity.counters().count(rcode, source);
    status.queryAnswered();
    if (service.recorder().isOff() || inForce.get().recorder().isOff()) {
      return;
    }
    long now = platform.clock().millis();
    boolean noData = answer != null && rcode == Rcodes.NOERROR && !answer.hasAnswerRecords();
    AnsweredQuery answered =
        query == null
            ? new AnsweredQuery(client, null, 0, rcode, noData, source, now, 0)
            : new AnsweredQuery(
                client,
                query.name(),
                query.type(),
                rcode,
                noData,
                source,
                now,
                (int) (now - query.receivedAt()));
    service.recorder().record(answered, answer, activity, platform.log());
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

  private final class PendingReply implements Runnable, Consumer<Answer> {
    private final Request request;

    private final int scope;
    private final boolean overTcp;
    private final Consumer<byte[]> replies;
    private Clock.Timer deadline = Clock.Timer.NONE;
    private Service service = inForce.get();
    private Query query;
    private boolean isInDoubt;
    private boolean answered;

    PendingReply(
        Request request, Query query, int scope, boolean overTcp, Consumer<byte[]> replies) {
      this.scope = scope;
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
      } else if (!service.devices().whenKnown(query.client(), scope, query.receivedAt(), this)) {
        accept(
            Answer.failure(
                query, Rcodes.REFUSED, ExtendedError.OTHER, "too many queries from new addresses"));
      }
      if (!answered) {
        deadline = platform.clock().after(DEADLINE_MILLIS, this::giveUp);
      }
    }

    /** Hands the query to the stages, once its device is known. */
    @Override
    public void run() {
      service = inForce.get();
      try {
        Devices.Device device = service.devices().deviceAsking(query.client(), scope);
        isInDoubt = service.devices().isInDoubt(query.client(), device);
        query = query.inGroup(device.group());
        service.resolver().resolve(query, this);
      } catch (RuntimeException e) {
        platform.faults().accept(e);
        accept(Answer.failure(query, Rcodes.SERVFAIL, ExtendedError.OTHER, "internal error"));
      }
    }

    private void giveUp() {
      accept(
          Answer.failure(
              query, Rcodes.SERVFAIL, ExtendedError.NO_REACHABLE_AUTHORITY, "no answer in time"));
    }

    @Override
    public void accept(Answer answer) {
      if (answered) {
        return;
      }
      if (answer.source() == Source.SYNTHESIZED
          && !service.prefixes().equals(inForce.get().prefixes())) {
        // The translator has gone meanwhile, so these addresses would lead nowhere.
        run();
      } else {
        byte[] reply =
            request.reply(isInDoubt ? answer.withTtlsAtMost(Blocking.SHORT_TTL) : answer, overTcp);
        answered = true;
        deadline.cancel();
        // With such a query, a command finds out whether the daemon answers.
        if (query.dnsClass() != Types.CLASS_CH || !query.client().equals(query.gateway())) {
          record(query, query.client(), answer.rcode(), answer, service);
        }
        replies.accept(reply);
      }
    }
  }
}
