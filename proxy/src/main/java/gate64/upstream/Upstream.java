package gate64.upstream;

import gate64.net.Interfaces;
import gate64.net.Platform;
import gate64.net.ServerAddress;
import gate64.status.Json;
import java.io.File;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One upstream server, and what we know of its health. */
public final class Upstream {
  private static final long FIRST_RETRY_MILLIS = 5000;
  private static final long LONGEST_RETRY_MILLIS = 60_000;

  private final ServerAddress address;
  private final Platform platform;
  private final StreamClient stream;
  private @Nullable InetSocketAddress socketAddress;
  private @Nullable String problem;
  private boolean problemLogged;
  private long retryAt;
  private long retryInterval;
  private long lastAnswerAt = Long.MIN_VALUE;
  private long roundTripEighths = -1;
  private long queries;
  private long failures;

  Upstream(ServerAddress address, File caFile, Platform platform) {
    this.address = address;
    this.platform = platform;
    stream = new StreamClient(address.certificateName(), caFile, platform);
  }

  public ServerAddress address() {
    return address;
  }

  /** Why the server is avoided; null while it works or has not been asked. */
  public @Nullable String problem() {
    return problem;
  }

  /** Smoothed; -1 before the first answer. */
  public long roundTripMillis() {
    return roundTripEighths < 0 ? -1 : roundTripEighths / 8;
  }

  public long queries() {
    return queries;
  }

  public long failures() {
    return failures;
  }

  /** The entry in the status file. Scripts rely on its keys: add to them, but never rename. */
  public Map<String, Object> status() {
    boolean answered = roundTripMillis() >= 0;
    Map<String, Object> entry = new LinkedHashMap<>();
    entry.put("address", address);
    entry.put("state", problem != null ? "down" : answered ? "up" : "untried");
    entry.put("problem", problem == null ? "" : problem);
    entry.put("rtt_ms", answered ? roundTripMillis() : Json.NULL);
    entry.put("queries", queries);
    entry.put("failures", failures);
    return entry;
  }

  StreamClient stream() {
    return stream;
  }

  void locate(Interfaces interfaces) {
    socketAddress = interfaces.socketAddress(address.endpoint());
  }

  InetSocketAddress socketAddress() throws IOException {
    if (socketAddress == null) {
      throw new IOException("there is no device " + address.endpoint().zone());
    }
    return socketAddress;
  }

  void asked() {
    queries++;
  }

  void answered(long askedAt) {
    lastAnswerAt = platform.clock().millis();
    long sample = lastAnswerAt - askedAt;
    roundTripEighths =
        roundTripEighths < 0 ? 8 * sample : roundTripEighths - roundTripEighths / 8 + sample;
    if (problemLogged) {
      platform.log().info("upstream " + address + " answers again");
    }
    problem = null;
    problemLogged = false;
  }

  /** One slow name says nothing about a server that has answered others since. */
  void stayedSilent(long askedAt) {
    if (lastAnswerAt <= askedAt) {
      failed(problem == null ? "no reply" : problem);
    }
  }

  void failed(String reason) {
    failures++;
    if (problem == null) {
      retryInterval = FIRST_RETRY_MILLIS;
      retryAt = platform.clock().millis() + retryInterval;
    }
    if (!reason.equals(problem)) {
      problemLogged |=
          platform
              .log()
              .warnRarely(address + reason, "upstream " + address + " is failing: " + reason);
    }
    problem = reason;
  }

  /** Whether it is time to give a failing server another try. True once for each try. */
  boolean takeRetry() {
    if (problem == null || platform.clock().millis() < retryAt) {
      return false;
    }
    retryInterval = Math.min(LONGEST_RETRY_MILLIS, 2 * retryInterval);
    retryAt = platform.clock().millis() + retryInterval;
    return true;
  }
}
