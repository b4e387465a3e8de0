package gate64.resolve.upstream;

import gate64.dns.address.Endpoint;
import gate64.dns.text.Spelling;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.report.status.Json;
import gate64.resolve.stage.Query;
import gate64.system.Platform;
import gate64.system.net.Interfaces;
import gate64.system.net.ServerAddress;
import gate64.system.net.SocketBudget;
import java.io.File;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One upstream server, and all that we have learned about it. */
final class Upstream {
  private static final long MIN_PATIENCE_MILLIS = 1100;
  private static final long MAX_EXPECTED_MILLIS = 2000;

  private final ServerAddress address;
  private final Runnable onStateChange;
  private final Platform platform;
  private final RoundTrips roundTrips = new RoundTrips();
  private final Health health;
  private final Standing standing;
  private final Ways ways;
  private final StreamClient stream;
  private final SocketBudget.Share sockets;
  private @Nullable InetSocketAddress socketAddress;
  private String deviceHint = "";
  private String translation = "";
  private boolean controlling;
  private long queries;

  Upstream(ServerAddress address, File caFile, Runnable onStateChange, Platform platform) {
    this.onStateChange = onStateChange;
    this.address = address;
    this.platform = platform;
    standing = new Standing(address, platform.clock(), platform.log(), onStateChange);
    health = new Health(address, platform.clock(), platform.log(), this::onFailing, onStateChange);
    ways = new Ways(this, onStateChange, platform);
    stream = new StreamClient(this, caFile, platform);
    sockets = platform.descriptors().querySockets().newShare();
  }

  ServerAddress address() {
    return address;
  }

  /** The entry in the status file. Scripts rely on its keys: add to them, but never rename. */
  Map<String, Object> status() {
    String problem = health.problem();
    String slowness = standing.isKnownAsSlow() ? "steadily slower than another" : "";
    List<String> notes = new ArrayList<>(List.of(slowness, ways.describe(), translation));
    notes.removeIf(String::isEmpty);
    Map<String, Object> entry = new LinkedHashMap<>();
    entry.put("address", address);
    entry.put("state", problem != null ? "down" : roundTrips.isMeasured() ? "up" : "untried");
    entry.put("problem", problem == null ? "" : problem);
    entry.put("rtt_ms", roundTrips.isMeasured() ? roundTrips.smoothed() : Json.NULL);
    entry.put("queries", queries);
    entry.put("failures", health.failures());
    entry.put("transport", address.isTls() ? "tls" : ways.inUse().overStream ? "tcp" : "udp");
    entry.put("edns", ways.inUse().edns);
    entry.put("slow", standing.isKnownAsSlow());
    entry.put("note", String.join("; ", notes));
    return entry;
  }

  RoundTrips roundTrips() {
    return roundTrips;
  }

  Health health() {
    return health;
  }

  Standing standing() {
    return standing;
  }

  Ways ways() {
    return ways;
  }

  StreamClient stream() {
    return stream;
  }

  SocketBudget.Share sockets() {
    return sockets;
  }

  /** How far it stands back from its place in the owner's order. */
  int rank() {
    if (health.isFailing()) {
      return 3;
    }
    return standing.isOvertaken() ? 2 : standing.hasLostItsPlace() ? 1 : 0;
  }

  /** The time within which the link should bring a reply. */
  long expected() {
    return Math.min(MAX_EXPECTED_MILLIS, roundTrips.quickest() * 3 / 2);
  }

  /** How long to wait before asking the same way again. A stream loses nothing until it stalls. */
  long patience(Way way) {
    return Math.max(MIN_PATIENCE_MILLIS, way.overStream ? stream.stallMillis() : expected());
  }

  void locate(ServerPaths paths) {
    Interfaces interfaces = paths.interfaces();
    Endpoint target = paths.to(address.endpoint());
    translation =
        target.equals(address.endpoint()) ? "" : "reached through NAT64, at " + target.address();
    socketAddress = interfaces.socketAddress(target);
    deviceHint =
        socketAddress == null ? Spelling.hint(address.endpoint().zone(), interfaces.devices()) : "";
  }

  InetSocketAddress socketAddress() throws IOException {
    if (socketAddress == null) {
      throw new StreamFailure("there is no device " + address.endpoint().zone() + deviceHint);
    }
    return socketAddress;
  }

  void asked() {
    queries++;
  }

  void answered(Query query, Attempt attempt) {
    long now = platform.clock().millis();
    if (!roundTrips.isMeasured()) {
      onStateChange.run();
    }
    roundTrips.add(now - attempt.sentAt(), now);
    health.answered();
    ways.answered(query, attempt);
  }

  private void onFailing() {
    standing.failing();
    ways.doubt();
  }

  /**
   * Tells a slow name from a dead server, where no other query has done so. Every resolver has the
   * root's SOA at hand, and even a refusal is a sign of life.
   */
  void control(long silentSince) {
    if (!controlling && !health.isFailing() && !health.hasRepliedSince(silentSince)) {
      controlling = true;
      Query root = Query.own(Name.ROOT, Types.SOA, false, platform.clock());
      new Probe(root, this, ways.inUse(), platform, worked -> controlling = false).start();
    }
  }
}
