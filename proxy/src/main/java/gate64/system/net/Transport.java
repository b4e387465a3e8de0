package gate64.system.net;

import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.IoEventLoop;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;

/**
 * The event loop and its sockets: native epoll where Netty has it, and NIO elsewhere. A UDP socket
 * is no Channel, since a pipeline and its buffers cost more than a lone packet does.
 */
public interface Transport {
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

  /** Binds a UDP socket to the address, or else connects it. */
  UdpSocket open(InetSocketAddress address, boolean binds, UdpSocket.ReadListener listener)
      throws IOException;

  default UdpSocket bind(InetSocketAddress address, UdpSocket.ReadListener listener)
      throws IOException {
    return open(address, true, listener);
  }

  /**
   * On a port that the kernel picks at random, and to which it delivers only that server's replies.
   */
  default UdpSocket connect(InetSocketAddress server, UdpSocket.ReadListener listener)
      throws IOException {
    return open(server, false, listener);
  }

  default boolean canChooseDevice() {
    return false;
  }

  /**
   * An IPv6 socket whose packets take a route of the device with that index. Its replies may come
   * through any.
   */
  default UdpSocket openThrough(int device, UdpSocket.ReadListener listener) throws IOException {
    throw new IOException("the " + name() + " transport cannot choose a device");
  }

  ServerChannel newServerChannel(boolean ipv4);

  /**
   * A Unix socket that listens, and that only its owner and root can connect to. This touches the
   * disk, so it is not for the event loop.
   */
  ServerChannel listenPrivately(Path path) throws IOException;

  /** Of the server's family, whatever Netty has found at its start. */
  Channel newStreamChannel(InetSocketAddress server);

  /** The UDP sockets that are closed, but whose descriptors are not free yet. */
  default int closing() {
    return 0;
  }
}
