package gate64.resolve.upstream;

import gate64.dns.text.Text;
import gate64.dns.wire.Bytes;
import gate64.dns.wire.Header;
import gate64.dns.wire.MalformedMessageException;
import gate64.system.Platform;
import gate64.system.net.FrameReader;
import gate64.system.net.SocketBudget;
import gate64.system.net.Sockets;
import gate64.system.net.Transport;
import gate64.system.time.Clock;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.FixedRecvByteBufAllocator;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A TCP or TLS connection to a server, with queries pipelined on it and matched by their IDs. */
final class StreamConnection extends ChannelInboundHandlerAdapter implements SocketBudget.Holder {
  // The first handshake of a cold JVM on a small router takes seconds.
  private static final long HANDSHAKE_MILLIS = 15_000;
  private static final long MIN_IDLE_MILLIS = 2000;
  private static final int MAX_UNSENT_BYTES = 128 * 1024;

  private final StreamClient client;
  private final Platform platform;
  private final Channel channel;
  private final long openedAt;
  private final FrameReader frames = new FrameReader(65535);
  private final Map<Integer, Attempt> pending = new LinkedHashMap<>();
  private final Map<Integer, byte[]> unsent = new LinkedHashMap<>();
  private int unsentBytes;
  private Clock.Timer timer = Clock.Timer.NONE;
  private boolean established;
  private long establishedAt;
  private boolean replied;
  private boolean spare;
  private long waitingSince = Long.MAX_VALUE;
  private @Nullable StreamFailure failure;
  private long failedQueryAt = Long.MIN_VALUE;

  StreamConnection(StreamClient client, Platform platform) {
    this.client = client;
    this.platform = platform;
    channel = platform.transport().newStreamChannel();
    openedAt = platform.clock().millis();
  }

  void connect(InetSocketAddress server, @Nullable TlsEngines tls, long timeoutMillis) {
    channel.config().setAllocator(Transport.ALLOCATOR).setConnectTimeoutMillis(0);
    channel.config().setRecvByteBufAllocator(new FixedRecvByteBufAllocator(4096));
    channel.config().setOption(ChannelOption.TCP_NODELAY, true);
    if (tls != null) {
      channel.pipeline().addLast(new TlsHandshake(tls, platform));
    }
    channel.pipeline().addLast(this);
    timer = platform.clock().after(timeoutMillis, () -> end("connecting timed out", false));
    platform.register(channel);
    // Later, so that even a failure at once finds the first query waiting.
    channel
        .eventLoop()
        .execute(
            () -> channel.connect(server).addListener(connected -> onConnected(connected.cause())));
  }

  private void onConnected(@Nullable Throwable error) {
    if (error != null) {
      end(Sockets.reason(error), false);
    } else if (!established && isOpen()) {
      timer.cancel();
      timer =
          platform.clock().after(HANDSHAKE_MILLIS, () -> end("the TLS handshake timed out", false));
    }
  }

  boolean isOpen() {
    return failure == null;
  }

  boolean hasReplied() {
    return replied;
  }

  boolean isStalled(long millis) {
    return established
        && (waitingSince <= platform.clock().millis() - millis || !channel.isWritable());
  }

  /** A spare connection gets no queries, and stays only for the replies that it owes. */
  void setSpare(boolean spare) {
    this.spare = spare;
    closeIfSpent();
  }

  /** Closes, and lets its queries find another connection. */
  void giveWay() {
    end("replaced", true);
  }

  @Override
  public void evict() {
    end(Sockets.SHORTAGE, false);
  }

  void throwIfFailedWithin(long millis) throws StreamFailure {
    if (failure != null && !established && failedQueryAt > platform.clock().millis() - millis) {
      throw failure;
    }
  }

  /** Gives the message an ID that is free on this connection, and returns that. */
  int send(byte[] message, Attempt attempt) throws StreamFailure {
    if (unsentBytes > MAX_UNSENT_BYTES || (established && !channel.isWritable())) {
      throw new StreamFailure("it takes no more queries");
    }
    int id;
    do {
      id = platform.random().next16();
    } while (pending.containsKey(id));
    Bytes.put16(message, Header.ID, id);
    pending.put(id, attempt);
    unsent.put(id, message);
    unsentBytes += message.length;
    if (established && unsent.size() == 1) {
      // Later, so that the queries of one batch leave in one segment.
      channel.eventLoop().execute(this::flush);
    }
    return id;
  }

  void forget(int id, Attempt attempt) {
    if (pending.remove(id, attempt)) {
      byte[] message = unsent.remove(id);
      unsentBytes -= message == null ? 0 : message.length;
      closeIfSpent();
    }
  }

  private void flush() {
    for (Map.Entry<Integer, byte[]> query : unsent.entrySet()) {
      waitingSince = Math.min(waitingSince, platform.clock().millis());
      Objects.requireNonNull(pending.get(query.getKey())).written();
      channel.write(Sockets.frame(query.getValue()));
    }
    unsent.clear();
    unsentBytes = 0;
    channel.flush();
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    established = true;
    establishedAt = platform.clock().millis();
    client.established(establishedAt - openedAt);
    flush();
    closeWhenIdle();
  }

  private void closeWhenIdle() {
    long remaining = client.keepUntil() - platform.clock().millis();
    timer.cancel();
    if (remaining <= 0) {
      end("idle", false);
    } else if (isOpen()) {
      timer = platform.clock().after(remaining, this::closeWhenIdle);
    }
  }

  private void closeIfSpent() {
    if (spare && pending.isEmpty()) {
      giveWay();
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object data) {
    ByteBuf input = (ByteBuf) data;
    try {
      for (byte[] reply; isOpen() && (reply = frames.next(input)) != null; ) {
        Attempt attempt = pending.get(Bytes.u16(reply, Header.ID));
        waitingSince = platform.clock().millis();
        if (attempt != null) {
          client.replied(this);
          attempt.received(reply);
          // Only progress counts, or a server could have us reconnect without end.
          replied |= !attempt.isHopeful();
        }
        waitingSince = pending.isEmpty() ? Long.MAX_VALUE : waitingSince;
      }
    } catch (MalformedMessageException e) {
      end("it sent " + e.getMessage(), replied);
    } finally {
      input.release();
    }
  }

  /** A server may close a working connection at any time (RFC 7766 section 6.2.4). */
  @Override
  public void channelInactive(ChannelHandlerContext context) {
    lost("it closed the connection");
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
    Sockets.reportUnlessNetwork(error, platform.faults());
    lost(error instanceof StreamFailure ? Text.reason(error) : Sockets.reason(error));
  }

  private void lost(String reason) {
    long lived = platform.clock().millis() - openedAt;
    boolean worked = isOpen() && established;
    // One that was opened ahead of need may have been closed as idle just when a query left.
    end(reason, replied || (worked && waitingSince > establishedAt + MIN_IDLE_MILLIS));
    if (worked) {
      client.closedByServer(this, lived);
    }
  }

  private void end(String reason, boolean askAgain) {
    if (!isOpen()) {
      return;
    }
    StreamFailure cause = new StreamFailure(reason);
    failure = cause;
    failedQueryAt = pending.isEmpty() || askAgain ? Long.MIN_VALUE : platform.clock().millis();
    timer.cancel();
    client.closed(this);
    Sockets.closeAtOnce(channel);
    for (Attempt attempt : new ArrayList<>(pending.values())) {
      if (askAgain) {
        attempt.sendAgain();
      } else {
        attempt.failed(cause);
      }
    }
  }
}
