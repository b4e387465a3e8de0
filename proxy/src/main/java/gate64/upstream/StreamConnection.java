package gate64.upstream;

import gate64.net.FrameReader;
import gate64.net.Platform;
import gate64.net.Sockets;
import gate64.net.Transport;
import gate64.text.Text;
import gate64.time.Clock;
import gate64.wire.Bytes;
import gate64.wire.Header;
import gate64.wire.MalformedMessageException;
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
import org.jspecify.annotations.Nullable;

/** A TCP or TLS connection to a server, with queries pipelined on it and matched by their IDs. */
final class StreamConnection extends ChannelInboundHandlerAdapter {
  private static final long IDLE_MILLIS = 20_000;
  private static final long STALLED_MILLIS = 1000;
  // The first handshake of a cold JVM on a small router takes seconds.
  private static final long CONNECT_MILLIS = 3000;
  private static final long HANDSHAKE_MILLIS = 15_000;
  private static final int MAX_QUERIES_UNSENT = 1024;

  private final Platform platform;
  private final Channel channel;
  private final FrameReader frames = new FrameReader(65535);
  private final Map<Integer, Attempt> pending = new LinkedHashMap<>();
  private final Map<Integer, byte[]> unsent = new LinkedHashMap<>();
  private Clock.Timer timer = Clock.Timer.NONE;
  private boolean established;
  private boolean everAnswered;
  private boolean retired;
  private long waitingSince = Long.MAX_VALUE;
  private long lastUsedAt;
  private @Nullable StreamFailure failure;
  private long failedAt;

  StreamConnection(Platform platform) {
    this.platform = platform;
    channel = platform.transport().newStreamChannel();
  }

  void connect(InetSocketAddress server, @Nullable TlsEngines tls) {
    channel.config().setAllocator(Transport.ALLOCATOR).setConnectTimeoutMillis(0);
    channel.config().setRecvByteBufAllocator(new FixedRecvByteBufAllocator(4096));
    channel.config().setOption(ChannelOption.TCP_NODELAY, true);
    if (tls != null) {
      channel.pipeline().addLast(new TlsHandler(tls, platform));
    }
    channel.pipeline().addLast(this);
    timer = platform.clock().after(CONNECT_MILLIS, () -> end("connecting timed out"));
    // Later, so that even a failure at once finds the first query waiting.
    platform
        .transport()
        .loop()
        .execute(
            () -> {
              platform.register(channel);
              channel.connect(server).addListener(connected -> onConnected(connected.cause()));
            });
  }

  private void onConnected(@Nullable Throwable error) {
    if (error != null) {
      end(Sockets.reason(error));
    } else if (!established && failure == null) {
      timer.cancel();
      timer = platform.clock().after(HANDSHAKE_MILLIS, () -> end("the TLS handshake timed out"));
    }
  }

  /**
   * A connection that has gone quiet may have died with the WAN, so new queries get a new one. The
   * old one stays for the replies that it still owes.
   */
  boolean isUsable() {
    boolean stalled = waitingSince <= platform.clock().millis() - STALLED_MILLIS;
    retired |= established && (stalled || !channel.isWritable());
    closeIfSpent();
    return !retired && failure == null;
  }

  void throwIfFailedWithin(long millis) throws StreamFailure {
    if (failure != null && !established && platform.clock().millis() - failedAt < millis) {
      throw failure;
    }
  }

  /** Gives the message an ID that is free on this connection, and returns that. */
  int send(byte[] message, Attempt attempt) throws StreamFailure {
    if (unsent.size() >= MAX_QUERIES_UNSENT) {
      throw new StreamFailure("still connecting");
    }
    int id;
    do {
      id = platform.random().next16();
    } while (pending.containsKey(id));
    Bytes.put16(message, Header.ID, id);
    pending.put(id, attempt);
    unsent.put(id, message);
    if (established && unsent.size() == 1) {
      // Later, so that the queries of one batch leave in one segment.
      channel.eventLoop().execute(this::flush);
    }
    return id;
  }

  void forget(int id, Attempt attempt) {
    if (pending.remove(id, attempt)) {
      unsent.remove(id);
      closeIfSpent();
    }
  }

  private void flush() {
    lastUsedAt = platform.clock().millis();
    for (byte[] message : unsent.values()) {
      waitingSince = Math.min(waitingSince, lastUsedAt);
      channel.write(Sockets.frame(message));
    }
    unsent.clear();
    channel.flush();
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    established = true;
    flush();
    closeWhenIdle();
  }

  private void closeWhenIdle() {
    long remaining = lastUsedAt + IDLE_MILLIS - platform.clock().millis();
    timer.cancel();
    if (remaining <= 0) {
      end("idle");
    } else if (failure == null) {
      timer = platform.clock().after(remaining, this::closeWhenIdle);
    }
  }

  private void closeIfSpent() {
    if (retired && pending.isEmpty()) {
      end("replaced");
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object data) {
    ByteBuf input = (ByteBuf) data;
    try {
      for (byte[] reply; (reply = frames.next(input)) != null; ) {
        Attempt attempt = pending.get(Bytes.u16(reply, Header.ID));
        if (attempt != null) {
          everAnswered |= (Header.flags(reply) & Header.QR) != 0;
          attempt.received(reply);
        }
        waitingSince = pending.isEmpty() ? Long.MAX_VALUE : platform.clock().millis();
      }
    } catch (MalformedMessageException e) {
      end("it sent " + e.getMessage());
    } finally {
      input.release();
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    end("it closed the connection");
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
    Sockets.reportUnlessNetwork(error, platform.faults());
    end(error instanceof StreamFailure ? Text.reason(error) : Sockets.reason(error));
  }

  private void end(String reason) {
    if (failure != null) {
      return;
    }
    StreamFailure cause = new StreamFailure(reason);
    failure = cause;
    failedAt = platform.clock().millis();
    timer.cancel();
    if (channel.isRegistered()) {
      channel.close();
    }
    for (Attempt attempt : new ArrayList<>(pending.values())) {
      // A server may close a working connection at any time (RFC 7766 section 6.2.4).
      if (everAnswered) {
        attempt.sendAgain();
      } else {
        attempt.failed(cause);
      }
    }
  }
}
