package gate64.server;

import gate64.dns.address.Address;
import gate64.dns.wire.MalformedMessageException;
import gate64.system.Platform;
import gate64.system.net.FrameReader;
import gate64.system.net.Sockets;
import gate64.system.net.Transport;
import gate64.system.time.Clock;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;

/** One client's TCP connection. Its queries are answered as they finish (RFC 7766 section 7). */
final class TcpConnection extends ChannelInboundHandlerAdapter {
  static final long IDLE_MILLIS = 10_000;
  static final int MAX_PIPELINED = 64;
  private static final int MAX_QUERY = 4096;
  private static final int PAUSE_AT_UNSENT_BYTES = 32 * 1024;
  private static final int MAX_UNSENT_BYTES = 512 * 1024;

  private final Channel channel;
  private final Address client;
  private final int scope;
  private final Address gateway;
  private final TcpConnections all;
  private final Reception reception;
  private final Platform platform;
  private final FrameReader frames = new FrameReader(MAX_QUERY);
  private final ArrayDeque<ByteBuf> unread = new ArrayDeque<>(2);
  private Clock.Timer idleTimer = Clock.Timer.NONE;
  private long lastUsedAt;
  private int pending;
  private int unsentBytes;
  private boolean inputEnded;
  private boolean working;
  private boolean closed;

  TcpConnection(
      Channel channel,
      InetSocketAddress remote,
      TcpConnections all,
      Reception reception,
      Platform platform) {
    this.channel = channel;
    client = Address.of(remote.getAddress());
    scope = Sockets.scope(remote);
    gateway = Address.of(((InetSocketAddress) channel.localAddress()).getAddress());
    this.all = all;
    this.reception = reception;
    this.platform = platform;
  }

  void start() {
    channel
        .config()
        .setAllocator(Transport.ALLOCATOR)
        .setRecvByteBufAllocator(new FixedRecvByteBufAllocator(2048));
    channel.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
    channel.config().setOption(ChannelOption.SO_SNDBUF, 64 * 1024);
    channel.pipeline().addLast(this);
    lastUsedAt = platform.clock().millis();
    closeWhenIdle();
    platform.register(channel);
  }

  Address client() {
    return client;
  }

  boolean isAdmitted() {
    return reception.admits(client, scope, gateway);
  }

  boolean isIdle() {
    return pending == 0;
  }

  int unsentBytes() {
    return unsentBytes;
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object data) {
    ByteBuf input = (ByteBuf) data;
    // Once the client has shut its side, epoll reads all that is left, pause or no pause.
    if (closed || !all.hasUnreadRoom(unread.size())) {
      input.release();
      inputEnded = true;
    } else {
      unread.add(input);
      all.unreadChanged(1);
    }
    work();
  }

  /** Takes queries until a limit is reached, and then lets TCP hold the client back. */
  private void work() {
    if (working || closed) {
      return;
    }
    working = true;
    try {
      do {
        while (!unread.isEmpty() && hasRoom()) {
          takeQuery(unread.element());
        }
        channel.flush();
      } while (!unread.isEmpty() && hasRoom());
    } finally {
      working = false;
    }
    channel.config().setAutoRead(hasRoom() && !inputEnded);
    if (inputEnded && unread.isEmpty() && pending == 0 && unsentBytes == 0) {
      close();
    }
  }

  private boolean hasRoom() {
    return pending < MAX_PIPELINED && unsentBytes < PAUSE_AT_UNSENT_BYTES;
  }

  private void takeQuery(ByteBuf input) {
    try {
      byte[] packet = frames.next(input);
      if (packet == null) {
        releaseOldest();
        return;
      }
      pending++;
      if (!reception.receive(packet, client, scope, gateway, true, this::send)) {
        pending--;
      }
      if (!isAdmitted()) {
        endInput();
      }
    } catch (MalformedMessageException e) {
      endInput();
    }
  }

  private void endInput() {
    inputEnded = true;
    while (!unread.isEmpty()) {
      releaseOldest();
    }
  }

  private void releaseOldest() {
    unread.remove().release();
    all.unreadChanged(-1);
  }

  private void send(byte[] reply) {
    pending--;
    if (closed || unsentBytes + reply.length > MAX_UNSENT_BYTES) {
      close();
      return;
    }
    // Only a whole query counts as use, so dripping bytes keeps no connection open.
    lastUsedAt = platform.clock().millis();
    all.used(this);
    int size = reply.length;
    unsentBytes += size;
    channel.write(Sockets.frame(reply)).addListener(written -> onWritten(size));
    all.unsentChanged(size);
    work();
  }

  private void onWritten(int size) {
    unsentBytes -= size;
    all.unsentChanged(-size);
    work();
  }

  private void closeWhenIdle() {
    long remaining = isIdle() ? lastUsedAt + IDLE_MILLIS - platform.clock().millis() : IDLE_MILLIS;
    if (remaining <= 0) {
      close();
    } else {
      idleTimer = platform.clock().after(remaining, this::closeWhenIdle);
    }
  }

  void close() {
    if (!closed) {
      closed = true;
      idleTimer.cancel();
      endInput();
      all.closed(this);
      channel.close();
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    inputEnded |= event instanceof ChannelInputShutdownEvent;
    work();
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    close();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
    Sockets.reportUnlessNetwork(error, platform.faults());
    close();
  }
}
