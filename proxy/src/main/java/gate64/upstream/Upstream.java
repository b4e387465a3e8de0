package gate64.upstream;

import com.grack.nanojson.JsonObject;
import gate64.dns.address.Endpoint;
import gate64.dns.query.Query;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.status.Problem;
import gate64.system.Platform;
import gate64.system.net.SocketBudget;
import java.io.File;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One upstream server, and all that we have learned about it. */
final class Upstream {
  private static final long MIN_PATIENCE_MILLIS = 1100;
  private static final long MAX_EXPECTED_MILLIS = 2000;
  // One more than a name has entries, so that a broken name is not taken for an outage.
  private static final int FAILED_RENEWALS_FOR_AN_OUTAGE = 4;

  private final ServerAddress address;
  private final Runnable onStateChange;
  private final Platform platform;
  private final RoundTrips roundTrips = new RoundTrips();
  private final Health health;
  private final ProtocolChoice protocols;
  private final StreamClient stream;
  private final SocketBudget.Share sockets;
  private final Addresses addresses;
  private @Nullable InetSocketAddress socketAddress;
  private List<Consumer<Boolean>> awaitingCheck = new ArrayList<>(0);
  private @Nullable Probe probe;
  private boolean sendsQueriesBack;
  private long queries;
  private int failedRenewals;

  Upstream(
      ServerAddress address,
      File caFile,
      Runnable onStateChange,
      Runnable onNewAddresses,
      Platform platform) {
    this.onStateChange = onStateChange;
    this.address = address;
    this.platform = platform;
    health = new Health(address, platform.clock(), platform.log(), onStateChange);
    protocols = new ProtocolChoice(this, onStateChange, platform);
    stream = new StreamClient(this, caFile, platform);
    addresses = new Addresses(address, caFile, onNewAddresses, stream::dispatchSoon, platform);
    sockets = platform.descriptors().querySockets().newShare();
  }

  ServerAddress address() {
    return address;
  }

  /** The entry in the status file. Scripts rely on its keys: add to them, but never rename. */
  JsonObject status() {
    List<String> notes =
        new ArrayList<>(
            List.of(
                isSlow() ? "steadily slower than another" : "",
                protocols.describe(),
                addresses.describe()));
    notes.removeIf(String::isEmpty);
    JsonObject entry = new JsonObject();
    entry.put("address", address.toString());
    entry.put("state", health.isDown() ? "down" : roundTrips.isMeasured() ? "up" : "untried");
    entry.put("problem", whyDown());
    entry.put("rtt_ms", roundTrips.isMeasured() ? roundTrips.smoothed() : null);
    entry.put("queries", queries);
    entry.put("failures", health.failures());
    entry.put(
        "transport",
        address.isHttps()
            ? "https"
            : address.isEncrypted() ? "tls" : protocols.inUse().overStream ? "tcp" : "udp");
    entry.put("edns", protocols.inUse().edns);
    entry.put("slow", isSlow());
    entry.put("note", String.join("; ", notes));
    return entry;
  }

  private boolean isSlow() {
    return health.state() == Health.HealthState.SLOW;
  }

  /** Empty unless it is down. */
  String whyDown() {
    return health.isDown() ? address.withoutAccount(health.lastCause().text()) : "";
  }

  List<Problem> problems() {
    List<Problem> problems = new ArrayList<>(0);
    if (health.isDown()) {
      problems.add(failing(health.lastCause()));
    } else if (isSlow()) {
      problems.add(
          warning(
              "is steadily slower than another, which is now asked first",
              "if that lasts, name the quicker server first"));
    }
    if (protocols.isDegraded()) {
      problems.add(
          warning(
              "is " + protocols.describe(),
              "a modem or firewall on the way may damage DNS; an encrypted server gets past that"));
    }
    return problems;
  }

  Problem failing(Problem cause) {
    return Problem.failure(
            "upstream",
            "upstream " + address + " is failing: " + address.withoutAccount(cause.text()),
            cause.cure().isEmpty() ? addresses.cureForSilence() : cause.cure())
        .about(address.setting());
  }

  private Problem warning(String text, String cure) {
    return Problem.warning("upstream", "upstream " + address + " " + text, cure)
        .about(address.setting());
  }

  RoundTrips roundTrips() {
    return roundTrips;
  }

  Health health() {
    return health;
  }

  ProtocolChoice protocols() {
    return protocols;
  }

  StreamClient stream() {
    return stream;
  }

  SocketBudget.Share sockets() {
    return sockets;
  }

  /** The time within which the link should bring a reply. */
  long expected() {
    return Math.min(MAX_EXPECTED_MILLIS, roundTrips.quickest() * 3 / 2);
  }

  /** How long to wait before repeating a query. A stream loses nothing until it stalls. */
  long patience(Protocol protocol) {
    return Math.max(MIN_PATIENCE_MILLIS, protocol.overStream ? stream.stallMillis() : expected());
  }

  Addresses addresses() {
    return addresses;
  }

  void locate(ServerPaths paths) {
    addresses.follow(paths);
    stream.follow(paths.interfaces());
    socketAddress = null;
  }

  /** For a dnsmasq whose server is gate64. Queries to it carry a mark, by which we know them. */
  boolean sendsQueriesBack() {
    return sendsQueriesBack;
  }

  void expectQueriesBack(boolean expected) {
    sendsQueriesBack = expected;
  }

  /** For UDP, which only a server with one address is asked by. */
  InetSocketAddress socketAddress() throws IOException {
    if (socketAddress == null) {
      socketAddress = addresses.socketAddress(address.endpoint());
    }
    return socketAddress;
  }

  void asked() {
    queries++;
  }

  void answered(Attempt attempt, long roundTrip) {
    if (!roundTrips.isMeasured()) {
      onStateChange.run();
    }
    roundTrips.add(roundTrip, platform.clock().millis());
    protocols.answered(attempt);
    failedRenewals = 0;
  }

  /** Renewals may be the first to meet an outage. They then rest until a client gets an answer. */
  boolean takesRenewals() {
    return health.state() == Health.HealthState.UP
        && failedRenewals < FAILED_RENEWALS_FOR_AN_OUTAGE;
  }

  void renewalEnded(boolean wasAnswered) {
    failedRenewals = wasAnswered ? 0 : failedRenewals + 1;
  }

  void failedOn(Name name, Name zone, Problem cause) {
    if (health.failedOn(name, cause)) {
      check(
          zone,
          passed -> {
            if (!passed) {
              health.failedCheck(cause);
            }
          });
    }
  }

  /**
   * The health check, which tells trouble with a name from trouble with the server. It asks for the
   * SOA of the zone that the server is there for, which every resolver has at hand.
   */
  void check(Name zone, Consumer<Boolean> onPassed) {
    awaitingCheck.add(onPassed);
    if (awaitingCheck.size() == 1) {
      probe(zone);
    }
  }

  private void probe(Name zone) {
    Query soa = Query.own(zone, Types.SOA, false, platform.clock().millis());
    probe = new Probe(soa, this, protocols.inUse(), platform, passed -> onProbed(zone, passed));
    probe.start();
  }

  /** A host that replies and gives no answer may be the only one of the server's that is broken. */
  private void onProbed(Name zone, boolean passed) {
    Endpoint broken =
        !passed && Objects.requireNonNull(probe).gotReply() ? stream.endpoint() : null;
    probe = null;
    if (broken == null) {
      onChecked(passed);
      return;
    }
    addresses.leave(
        broken,
        () -> {
          stream.disconnect();
          probe(zone);
        },
        () -> onChecked(false));
  }

  private void onChecked(boolean passed) {
    List<Consumer<Boolean>> waiting = awaitingCheck;
    awaitingCheck = new ArrayList<>(0);
    waiting.forEach(listener -> listener.accept(passed));
  }
}
