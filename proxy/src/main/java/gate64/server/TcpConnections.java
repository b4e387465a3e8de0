package gate64.server;

import gate64.dns.address.Address;
import gate64.system.Platform;
import gate64.system.net.Sockets;
import io.netty.channel.Channel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import java.net.InetSocketAddress;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** The clients' TCP connections on all listeners, and the limits that they share. */
final class TcpConnections {
  static final int MAX_CONNECTIONS = 256;
  private static final int CLIENT_SHARES = 4;
  private static final int MAX_UNSENT_BYTES = 2 * 1024 * 1024;
  private static final int OWN_UNREAD_BUFFERS = 2;
  private static final int SHARED_UNREAD_BUFFERS = 512;
  private static final long ACCEPT_PAUSE_MILLIS = 100;

  private final Reception reception;
  private final IntConsumer onCountChange;
  private final Platform platform;
  // The one that was useful longest ago comes first.
  private final Set<TcpConnection> open = new LinkedHashSet<>();
  private long unsentBytes;
  private int unreadBuffers;

  TcpConnections(Reception reception, IntConsumer onCountChange, Platform platform) {
    this.reception = reception;
    this.onCountChange = onCountChange;
    this.platform = platform;
  }

  int count() {
    return open.size();
  }

  /** An unbound socket whose connections come here. */
  Channel newListener(boolean ipv4) {
    Channel listener = platform.transport().newServerChannel(ipv4);
    listener.config().setOption(ChannelOption.SO_REUSEADDR, true);
    listener.config().setOption(ChannelOption.SO_BACKLOG, 2 * MAX_CONNECTIONS);
    listener.pipeline().addLast(new Acceptor());
    return listener;
  }

  private void admit(Channel channel) {
    InetSocketAddress remote = (InetSocketAddress) channel.remoteAddress();
    TcpConnection connection =
        remote == null || channel.localAddress() == null
            ? null
            : new TcpConnection(channel, remote, this, reception, platform);
    if (connection == null || !makeRoom(connection)) {
      channel.unsafe().closeForcibly();
      return;
    }
    open.add(connection);
    onCountChange.accept(open.size());
    connection.start();
  }

  private boolean makeRoom(TcpConnection newcomer) {
    Address client = newcomer.client();
    int own = 0;
    for (TcpConnection connection : open) {
      own += connection.client().equals(client) ? 1 : 0;
    }
    int limit = platform.descriptors().clientConnections();
    boolean withinShare = own < Math.max(1, limit / CLIENT_SHARES);
    if (withinShare && open.size() < limit) {
      return true;
    }
    platform
        .log()
        .warnRarely(
            "connections",
            "too many TCP connections, the latest from "
                + client
                + "; closing the oldest idle one");
    return newcomer.isAdmitted() && closeOldestIdle(withinShare ? null : client);
  }

  private boolean closeOldestIdle(@Nullable Address ofClient) {
    for (TcpConnection connection : open) {
      if (connection.isIdle() && (ofClient == null || connection.client().equals(ofClient))) {
        connection.close();
        return true;
      }
    }
    return false;
  }

  void used(TcpConnection connection) {
    if (open.remove(connection)) {
      open.add(connection);
    }
  }

  void closed(TcpConnection connection) {
    open.remove(connection);
    onCountChange.accept(open.size());
  }

  /** Whether a connection that holds so many buffers of unread queries may take another. */
  boolean hasUnreadRoom(int held) {
    return held < OWN_UNREAD_BUFFERS
        || (held < TcpConnection.MAX_PIPELINED && unreadBuffers < SHARED_UNREAD_BUFFERS);
  }

  void unreadChanged(int change) {
    unreadBuffers += change;
  }

  /** When clients together leave too much unread, the one that leaves most loses its connection. */
  void unsentChanged(int change) {
    unsentBytes += change;
    if (change > 0 && unsentBytes > MAX_UNSENT_BYTES && !open.isEmpty()) {
      Collections.max(open, Comparator.comparingInt(TcpConnection::unsentBytes)).close();
    }
  }

  private final class Acceptor extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext context, Object accepted) {
      admit((Channel) accepted);
    }

    /** Mostly a lack of descriptors. The connection stays queued, so trying at once would spin. */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
      Sockets.reportUnlessNetwork(error, platform.faults());
      platform
          .log()
          .warnRarely("accept", "cannot accept a TCP connection: " + Sockets.reason(error));
      if (!closeOldestIdle(null)) {
        ChannelConfig config = context.channel().config().setAutoRead(false);
        platform.clock().after(ACCEPT_PAUSE_MILLIS, () -> config.setAutoRead(true));
      }
    }
  }
}
