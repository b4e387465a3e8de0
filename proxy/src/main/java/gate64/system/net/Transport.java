package gate64.system.net;

import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.IoEventLoop;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import java.io.IOException;
import java.net.InetSocketAddress;

/**
 * The event loop and its sockets: native epoll where Netty has it, and NIO elsewhere. A UDP socket
 * is no Channel, since a pipeline and its buffers cost more than a lone packet does.
 */
public interface Transport {
  /** What arrives on a one-use socket. */
  interface Receiver {
    void received(byte[] datagram);

    void failed(IOException error);
  }

  /** A connected UDP socket on a port that the kernel chose at random. */
  interface OneUseSocket {
    void close();
  }

  /** Larger than any UDP reply that we ask for. */
  int MAX_DATAGRAM = 4096;

  PooledByteBufAllocator ALLOCATOR = PooledByteBufAllocator.DEFAULT;

  static Transport best() {
    return Epoll.isAvailable() ? new EpollTransport() : new NioTransport();
  }

  static Transport nio() {
    return new NioTransport();
  }

  String name();

  IoEventLoop loop();

  /** The task runs whenever the socket is ready. */
  BoundSocket bind(InetSocketAddress address, Runnable onReady) throws IOException;

  ServerChannel newServerChannel(boolean ipv4);

  Channel newStreamChannel();

  /** The one-use sockets that are closed, but whose descriptors are not free yet. */
  default int closing() {
    return 0;
  }

  /**
   * Sends one datagram from a new socket, to which the kernel delivers only the server's replies.
   */
  OneUseSocket send(InetSocketAddress server, byte[] datagram, Receiver receiver)
      throws IOException;
}
