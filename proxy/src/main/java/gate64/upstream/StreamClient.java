package gate64.upstream;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.status.Problem;
import gate64.system.Platform;
import gate64.system.net.Interfaces;
import gate64.system.net.SocketBudget;
import gate64.system.time.Clock;
import gate64.upstream.tls.StreamFailure;
import gate64.upstream.tls.TlsEngines;
import java.io.File;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one TCP or TLS connection to a server, which all queries share (RFC 7766 section 6.2), and
 * the queue of those that wait for it. A connection that has stalled may have died with the WAN, so
 * a second is opened beside it. Whichever answers first stays.
 */
final class StreamClient {
  private static final long MIN_STALL_MILLIS = 1000;
  private static final long MAX_STALL_FOR_A_SLOW_NAME_MILLIS = 2000;
  private static final long MIN_SET_UP_MILLIS = 2000;
  // As in RFC 8305 section 5, a server's next address does not wait for the first to time out.
  private static final long NEXT_ADDRESS_MILLIS = 300;
  private static final long ROOM_RECHECK_MILLIS = 100;
  private static final int TRIES = 3;
  // A TLS handshake is too dear to repeat for every query that a bad certificate fails.
  private static final long PAUSE_AFTER_TRIES_MILLIS = 1000;
  private static final long IDLE_MILLIS = 20_000;
  // So long after a client's query, a connection stands ready for the next one.
  private static final long ENCRYPTED_READY_MILLIS = 600_000;
  // A NAT on the way may forget a quiet connection without a word, so it is replaced.
  private static final long MAX_QUIET_MILLIS = 110_000;
  // From this round trip on, a new connection takes much of the time that a client will wait.
  private static final long SLOW_LINK_MILLIS = 500;
  private static final long SLOW_LINK_READY_MILLIS = 60_000;
  private static final long MIN_LIFE_TO_REOPEN_MILLIS = 5000;

  private final Upstream server;
  private final File caFile;
  private final Platform platform;
  private final SocketBudget.Share share;
  private final Set<Attempt> queue = new LinkedHashSet<>();
  private @Nullable TlsEngines engines;

  // Queries go to the current one. The other stays only for the replies that it owes.
  private @Nullable StreamConnection current;
  private @Nullable StreamConnection other;
  private Clock.Timer retry = Clock.Timer.NONE;
  private Clock.Timer idle = Clock.Timer.NONE;
  private boolean dispatchIsDue;
  private boolean wantedAhead;
  // Why the last round of the server's addresses has failed so far.
  private @Nullable IOException roundFailure;
  private int failedInARow;
  private long openedAt;
  private long progressAt;
  private long setUpMillis;
  private long lastUsedAt;
  private long readyUntil = Long.MIN_VALUE;
  private boolean isReleased;
  // RFC 9113 sets no limit until the SETTINGS come, but a server may refuse what exceeds its own.
  private int streamsBeforeSettings = 1;

  StreamClient(Upstream server, File caFile, Platform platform) {
    this.server = server;
    this.caFile = caFile;
    this.platform = platform;
    share = platform.descriptors().serverConnections().newShare();
  }

  void enqueue(Attempt attempt) {
    lastUsedAt = platform.clock().millis();
    // gate64's own queries go on in a silent home, and must not keep it from resting.
    if (attempt.isForClient() && !isReleased) {
      readyUntil = lastUsedAt + readyMillis();
    }
    queue.add(attempt);
    dispatchSoon();
  }

  void dequeue(Attempt attempt) {
    queue.remove(attempt);
  }

  /** Later, so that the queries of one batch leave in one segment. */
  void dispatchSoon() {
    if (!dispatchIsDue) {
      dispatchIsDue = true;
      platform.onLoop(this::dispatch);
    }
  }

  private void dispatch() {
    dispatchIsDue = false;
    retry.cancel();
    if (queue.isEmpty() && !wantedAhead) {
      return;
    }
    long now = platform.clock().millis();
    Addresses addresses = server.addresses();
    boolean isSpent =
        !addresses.hasUntried()
            && (roundFailure != null || addresses.known().isEmpty())
            && (current == null || current.isEstablished());
    if (isSpent && addresses.lookUp()) {
      return;
    }
    if (isSpent && roundFailure != null) {
      fail(List.copyOf(queue), roundFailure);
    } else if ((current == null || !current.isResponsive(stallMillis())) && now >= nextOpenAt()) {
      open();
    }
    if (current != null) {
      current.takeFrom(queue);
    }
    if (!queue.isEmpty()) {
      retry =
          platform
              .clock()
              .after(nextOpenAt() > now ? nextOpenAt() - now : ROOM_RECHECK_MILLIS, this::dispatch);
    }
  }

  private long nextOpenAt() {
    long setUp = Math.max(MIN_SET_UP_MILLIS, 4 * server.roundTrips().quickest());
    if (current == null) {
      return failedInARow >= TRIES && roundFailure == null
          ? openedAt + PAUSE_AFTER_TRIES_MILLIS
          : Long.MIN_VALUE;
    }
    if (current.isGoingAway() && current.hasReplied()) {
      return Long.MIN_VALUE;
    }
    if (!current.isConnected() && server.addresses().hasUntried()) {
      return openedAt + NEXT_ADDRESS_MILLIS + server.expected();
    }
    return current.openedAt() + (other != null ? 2 * setUp : current.isEstablished() ? 0 : setUp);
  }

  /**
   * Spares the first client the handshake, and on a JVM the loading of its code. If this fails,
   * that client will find out why.
   */
  void openAhead() {
    if (engines == null) {
      lastUsedAt = platform.clock().millis();
      wantedAhead = true;
      dispatchSoon();
    }
  }

  private void open() {
    openedAt = platform.clock().millis();
    wantedAhead = false;
    if (server.address().isEncrypted() && engines == null) {
      engines = new TlsEngines(server.address(), caFile, platform);
    }
    if (current != null && current.isEstablished() && !current.isGoingAway()) {
      server.addresses().tryLast(current.endpoint());
    }
    try {
      Endpoint endpoint = server.addresses().next(!queue.isEmpty());
      InetSocketAddress address = server.addresses().socketAddress(endpoint);
      StreamConnection fresh =
          server.address().isHttps()
              ? HttpsConnection.to(server.address(), this, endpoint, address, platform)
              : new PipelinedConnection(this, endpoint, address, platform);
      if (other != null) {
        other.close();
      }
      other = current;
      current = fresh;
      share.take(fresh);
      fresh.connect(engines);
      closeOtherIfSpent();
      closeWhenIdle();
    } catch (IOException e) {
      // The network may be back by the time that a query comes.
      roundFailure = queue.isEmpty() ? null : e;
      dispatchSoon();
    }
  }

  private void fail(List<Attempt> attempts, IOException cause) {
    roundFailure = null;
    wantedAhead = false;
    server.addresses().newRound();
    attempts.forEach(attempt -> attempt.failed(cause));
  }

  /** When the TLS handshake last received something. */
  long progressAt() {
    return progressAt;
  }

  void madeProgress() {
    progressAt = platform.clock().millis();
  }

  Problem whyQueued() {
    if (server.addresses().known().isEmpty()) {
      return Bootstrap.failure(server.address().host(), "the network's resolvers do not reply")
          .problem();
    }
    if (current == null || !current.isConnected()) {
      return Health.cause("connecting timed out");
    }
    return Health.cause(
        current.isEstablished() ? "it takes no more queries" : "the TLS handshake timed out");
  }

  /**
   * Before the first answer, only the time that the connection took to set up tells of the link.
   */
  long stallMillis() {
    RoundTrips trips = server.roundTrips();
    long ofLink = 2 * (trips.isMeasured() ? trips.quickest() : setUpMillis);
    long ofNames = Math.min(MAX_STALL_FOR_A_SLOW_NAME_MILLIS, trips.slowest() * 3 / 2);
    return Math.max(MIN_STALL_MILLIS, Math.max(ofLink, ofNames));
  }

  private long readyMillis() {
    if (server.address().isEncrypted()) {
      return ENCRYPTED_READY_MILLIS;
    }
    return server.roundTrips().quickest() >= SLOW_LINK_MILLIS ? SLOW_LINK_READY_MILLIS : 0;
  }

  /** A connection from an address that the gateway has lost would stall the next query. */
  void follow(Interfaces interfaces) {
    if (current != null
        && current.isEstablished()
        && current.channel.localAddress() instanceof InetSocketAddress local
        && !interfaces.isOwn(Address.of(local.getAddress()))) {
      disconnect();
    }
  }

  /** For a server that is no longer in use. Its connection ends once it is idle. */
  void release() {
    isReleased = true;
    readyUntil = Long.MIN_VALUE;
    if (current != null) {
      closeWhenIdle();
    }
  }

  private void closeWhenIdle() {
    long now = platform.clock().millis();
    long closeAt = Math.max(lastUsedAt + IDLE_MILLIS, readyUntil);
    long replaceAt = Math.max(lastUsedAt, openedAt) + MAX_QUIET_MILLIS;
    idle.cancel();
    if (now < Math.min(closeAt, replaceAt)) {
      idle = platform.clock().after(Math.min(closeAt, replaceAt) - now, this::closeWhenIdle);
      return;
    }
    disconnect();
    if (now < closeAt) {
      open();
    }
  }

  /** The queries that are waiting go to a new connection. */
  void disconnect() {
    while (current != null) {
      current.close();
    }
  }

  /** The address that queries go to, once it has accepted the connection. */
  @Nullable Endpoint endpoint() {
    return current != null && current.isConnected() ? current.endpoint() : null;
  }

  /** A query that has had its stream for so long gives way to those that wait for one. */
  long overdueMillis() {
    return Math.max(MIN_STALL_MILLIS, 2 * server.roundTrips().quickest());
  }

  int streamsBeforeSettings() {
    return streamsBeforeSettings;
  }

  /** An HTTPS server's limit, which its next connection will most likely have too. */
  void takesStreams(int limit) {
    streamsBeforeSettings = Math.max(1, limit);
  }

  void established(StreamConnection connection) {
    roundFailure = null;
    server.addresses().newRound();
    setUpMillis = platform.clock().millis() - connection.openedAt();
    if (current != null && !current.isEstablished()) {
      prefer(connection);
    }
    closeOtherIfSpent();
    dispatchSoon();
  }

  void replied(StreamConnection connection) {
    failedInARow = 0;
    roundFailure = null;
    if (current != null && !current.hasReplied()) {
      prefer(connection);
    }
  }

  private void prefer(StreamConnection connection) {
    if (connection == other && !connection.isGoingAway()) {
      other = current;
      current = connection;
      dispatchSoon();
      closeOtherIfSpent();
    }
  }

  void closeOtherIfSpent() {
    if (other != null
        && other.owesNothing()
        && current != null
        && (other.isEstablished() || current.isEstablished())) {
      other.close();
    }
  }

  /** Takes a connection that has ended, and gives its queries to the next one. */
  void closed(StreamConnection connection, List<Attempt> unanswered) {
    share.giveBack(connection);
    current = connection == current ? other : current;
    other = null;
    if (current == null) {
      idle.cancel();
    }
    unanswered.forEach(Attempt::enqueue);
    dispatchSoon();
  }

  /**
   * Takes a connection that has ended against our will.
   *
   * @param hungUp whether the server has closed it, after which a query is sent again (RFC 7766
   *     section 6.2.4)
   */
  void lost(
      StreamConnection connection, List<Attempt> unanswered, StreamFailure cause, boolean hungUp) {
    boolean wasAwaited = connection == current && !connection.isEstablished() && !queue.isEmpty();
    if (connection.isConnected()
        && !connection.hasReplied()
        && (wasAwaited || !unanswered.isEmpty())) {
      failedInARow++;
    }
    boolean asksAgain = hungUp && failedInARow < TRIES;
    closed(connection, asksAgain ? unanswered : List.of());
    if (current != null && current.isEstablished() && hungUp) {
      // The server may allow only one connection.
      unanswered.forEach(Attempt::enqueue);
      current.takeFrom(queue);
    } else if (!asksAgain) {
      unanswered.forEach(attempt -> attempt.failed(cause));
      // A server that was reached has more to tell than a missing route.
      roundFailure =
          wasAwaited && (roundFailure == null || connection.isConnected()) ? cause : roundFailure;
    }

    // Most servers close a connection after some idle seconds. It is opened again ahead of need.
    long now = platform.clock().millis();
    if (current == null
        && connection.isEstablished()
        && now - connection.openedAt() >= MIN_LIFE_TO_REOPEN_MILLIS
        && now < readyUntil) {
      open();
    }
  }
}
