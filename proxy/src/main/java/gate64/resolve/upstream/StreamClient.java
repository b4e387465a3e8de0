package gate64.resolve.upstream;

import gate64.dns.wire.Name;
import gate64.system.Platform;
import gate64.system.net.SocketBudget;
import io.netty.channel.ChannelException;
import java.io.File;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one TCP or TLS connection to a server, which all queries share (RFC 7766 section 6.2). One
 * that has gone quiet may have died with the WAN, so a second is opened beside it. Whichever
 * answers first stays.
 */
final class StreamClient {
  // A TLS handshake is too dear to repeat for every query that a bad certificate fails.
  private static final long TLS_HOLD_DOWN_MILLIS = 1000;
  private static final long MIN_STALL_MILLIS = 1000;
  private static final long MAX_STALL_FOR_A_SLOW_NAME_MILLIS = 2000;
  private static final long MIN_CONNECT_MILLIS = 3000;
  private static final long IDLE_MILLIS = 20_000;
  // From this round trip on, a new connection takes much of the time that a client will wait.
  private static final long SLOW_LINK_MILLIS = 500;
  private static final long SLOW_LINK_IDLE_MILLIS = 60_000;
  private static final long MIN_LIFE_TO_REOPEN_MILLIS = 5000;

  private final Upstream server;
  private final File caFile;
  private final Platform platform;
  private final SocketBudget.Share share;
  private @Nullable TlsEngines engines;
  private @Nullable StreamConnection current;
  private @Nullable StreamConnection quiet;
  private long setUpMillis;
  private long lastUsedAt;

  StreamClient(Upstream server, File caFile, Platform platform) {
    this.server = server;
    this.caFile = caFile;
    this.platform = platform;
    share = platform.descriptors().serverConnections().newShare();
  }

  StreamConnection connection() throws IOException {
    lastUsedAt = platform.clock().millis();
    StreamConnection known = current;
    if (known != null && known.isOpen()) {
      if (!known.isStalled(stallMillis()) || (quiet != null && quiet.isOpen())) {
        return known;
      }
      quiet = known;
      known.setSpare(true);
    } else if (known != null && server.address().isTls()) {
      known.throwIfFailedWithin(TLS_HOLD_DOWN_MILLIS);
    }
    return open();
  }

  /** Spares the first client the handshake. If this fails, that client will find out why. */
  void openAhead() {
    if (current == null) {
      lastUsedAt = platform.clock().millis();
      openIfPossible();
    }
  }

  private void openIfPossible() {
    try {
      open();
    } catch (IOException e) {
      current = null;
    }
  }

  private StreamConnection open() throws IOException {
    InetSocketAddress address = server.socketAddress();
    Name certificateName = server.address().certificateName();
    if (certificateName != null && engines == null) {
      engines = new TlsEngines(certificateName, address.getPort(), caFile, platform);
    }
    try {
      StreamConnection fresh = new StreamConnection(this, platform);
      current = fresh;
      share.take(fresh);
      fresh.connect(
          address, engines, Math.max(MIN_CONNECT_MILLIS, 3 * server.roundTrips().quickest()));
      return fresh;
    } catch (ChannelException e) {
      throw new IOException(e);
    }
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

  /** Until when a connection is worth keeping without a query. */
  long keepUntil() {
    return lastUsedAt + (isOnSlowLink() ? SLOW_LINK_IDLE_MILLIS : IDLE_MILLIS);
  }

  private boolean isOnSlowLink() {
    return server.roundTrips().quickest() >= SLOW_LINK_MILLIS;
  }

  void established(long tookMillis) {
    setUpMillis = tookMillis;
  }

  void replied(StreamConnection connection) {
    StreamConnection second = current;
    if (connection == quiet && second != null && !(second.isOpen() && second.hasReplied())) {
      current = connection;
      quiet = null;
      connection.setSpare(false);
      second.giveWay();
    }
  }

  void closed(StreamConnection connection) {
    share.giveBack(connection);
    quiet = connection == quiet ? null : quiet;
  }

  /** On a slow link, a connection that the server has closed is opened again ahead of need. */
  void closedByServer(StreamConnection connection, long livedMillis) {
    if (connection == current
        && isOnSlowLink()
        && livedMillis >= MIN_LIFE_TO_REOPEN_MILLIS
        && platform.clock().millis() < keepUntil()) {
      openIfPossible();
    }
  }
}
