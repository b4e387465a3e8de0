package gate64.upstream;

import gate64.dns.address.Endpoint;
import gate64.system.Platform;
import gate64.system.net.SocketBudget;
import gate64.system.net.Sockets;
import gate64.system.net.Transport;
import gate64.upstream.tls.StreamFailure;
import gate64.upstream.tls.TlsEngines;
import gate64.upstream.tls.TlsHandshake;
import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.FixedRecvByteBufAllocator;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A TCP or TLS connection to a server, which carries many queries at once. */
abstract class StreamConnection extends ChannelInboundHandlerAdapter
    implements SocketBudget.Holder {
  final StreamClient client;
  final Platform platform;
  final Channel channel;

  /** By the number that pairs a reply with its query. */
  final Map<Integer, Attempt> pending = new LinkedHashMap<>();

  private final Endpoint endpoint;
  private final InetSocketAddress address;
  private final long openedAt;
  private boolean open = true;
  private boolean connected;
  private boolean established;
  private boolean replied;
  private long waitingSince = Long.MAX_VALUE;

  StreamConnection(
      StreamClient client, Endpoint endpoint, InetSocketAddress address, Platform platform)
      throws IOException {
    this.client = client;
    this.endpoint = endpoint;
    this.address = address;
    this.platform = platform;
    try {
      channel = platform.transport().newStreamChannel(address);
    } catch (ChannelException e) {
      throw new IOException(e);
    }
    openedAt = platform.clock().millis();
  }

  /** Adds the query to those that are pending, and writes it without a flush. */
  abstract void write(Attempt attempt);

  /** Whether the server takes one more query now. */
  boolean hasRoom() {
    return channel.isWritable();
  }

  /** Whether the server has said that it takes no more at all. */
  boolean isGoingAway() {
    return false;
  }

  void connect(@Nullable TlsEngines tls) {
    channel.config().setAllocator(Transport.ALLOCATOR).setConnectTimeoutMillis(0);
    channel.config().setRecvByteBufAllocator(new FixedRecvByteBufAllocator(4096));
    channel.config().setOption(ChannelOption.TCP_NODELAY, true);
    if (tls != null) {
      channel.pipeline().addFirst(new TlsHandshake(tls, client::madeProgress, platform));
    }
    channel.pipeline().addLast(this);
    platform.register(channel);
    // Later, so that even a failure at once finds the client in order.
    platform.onLoop(() -> channel.connect(address).addListener(done -> onConnected(done.cause())));
  }

  private void onConnected(@Nullable Throwable error) {
    connected = error == null;
    if (error != null) {
      lose(Sockets.reason(error), false);
    }
  }

  Endpoint endpoint() {
    return endpoint;
  }

  long openedAt() {
    return openedAt;
  }

  boolean isOpen() {
    return open;
  }

  boolean isConnected() {
    return connected;
  }

  /** Whether queries can be sent, which with TLS means that the server is verified. */
  boolean isEstablished() {
    return established;
  }

  void establish() {
    if (open && !established) {
      established = true;
      client.established(this);
    }
  }

  boolean hasReplied() {
    return replied;
  }

  boolean owesNothing() {
    return pending.isEmpty();
  }

  boolean isResponsive(long stallMillis) {
    return established
        && !isGoingAway()
        && channel.isWritable()
        && waitingSince > platform.clock().millis() - stallMillis;
  }

  /** Sends as many of the queries as it has room for. */
  void takeFrom(Set<Attempt> queue) {
    while (open && established && hasRoom() && !queue.isEmpty()) {
      Attempt first = nextOf(queue);
      queue.remove(first);
      // A slow name's renewal must not make the connection look stalled to a client's query.
      if (first.isAwaited()) {
        waitingSince = Math.min(waitingSince, platform.clock().millis());
      }
      write(first);
      if (queue.isEmpty() || !hasRoom()) {
        channel.flush();
      }
    }
  }

  Attempt nextOf(Set<Attempt> queue) {
    return queue.iterator().next();
  }

  /**
   * Hands a reply to its query, if it matches. Only that counts, or a server could have us
   * reconnect without end.
   */
  boolean deliver(@Nullable Attempt attempt, byte[] reply, int ageSeconds) {
    boolean matches = attempt != null && attempt.isAnsweredBy(reply);
    if (attempt != null && matches) {
      client.replied(this);
      replied = true;
      attempt.received(reply, ageSeconds);
    }
    heard();
    return matches;
  }

  void heard() {
    waitingSince = Long.MAX_VALUE;
    for (Attempt attempt : pending.values()) {
      if (attempt.isAwaited()) {
        waitingSince = platform.clock().millis();
        return;
      }
    }
  }

  void forget(int number, Attempt attempt) {
    if (pending.remove(number, attempt)) {
      client.closeOtherIfSpent();
    }
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    client.dispatchSoon();
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    lose("it closed the connection", true);
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
    Sockets.reportUnlessNetwork(error, platform.faults());
    if (error instanceof StreamFailure failure) {
      lose(failure, established);
    } else {
      lose(Sockets.reason(error), true);
    }
  }

  @Override
  public void evict() {
    lose(Sockets.SHORTAGE, false);
  }

  void lose(String reason, boolean hungUp) {
    lose(new StreamFailure(reason), hungUp);
  }

  private void lose(StreamFailure cause, boolean hungUp) {
    if (open) {
      client.lost(this, end(), cause, hungUp);
    }
  }

  void close() {
    if (open) {
      client.closed(this, end());
    }
  }

  /** Returns the queries that it has not answered. */
  private List<Attempt> end() {
    open = false;
    List<Attempt> unanswered = new ArrayList<>(pending.values());
    pending.clear();
    Sockets.closeAtOnce(channel);
    unanswered.removeIf(attempt -> !attempt.awaitsReply());
    return unanswered;
  }
}
