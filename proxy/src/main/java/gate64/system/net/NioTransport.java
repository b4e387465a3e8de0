package gate64.system.net;

import io.netty.channel.Channel;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.ServerChannel;
import io.netty.channel.SingleThreadIoEventLoop;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.nio.NioIoOps;
import io.netty.channel.nio.NioSelectableChannelIoHandle;
import io.netty.channel.socket.nio.NioServerDomainSocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The JDK's transport, for systems such as 32-bit ARM. */
final class NioTransport implements Transport {
  private final IoEventLoop loop =
      new SingleThreadIoEventLoop(
          null, new DefaultThreadFactory("dns", true), NioIoHandler.newFactory());
  private final ByteBuffer buffer = ByteBuffer.allocateDirect(MAX_DATAGRAM);
  private int closing;

  @Override
  public String name() {
    return "NIO";
  }

  @Override
  public IoEventLoop loop() {
    return loop;
  }

  @Override
  public UdpSocket open(InetSocketAddress address, boolean binds, UdpSocket.ReadListener listener)
      throws IOException {
    boolean ipv6 = address.getAddress() instanceof Inet6Address;
    NioHandle handle = null;
    try {
      handle =
          new NioHandle(
              DatagramChannel.open(
                  ipv6 ? StandardProtocolFamily.INET6 : StandardProtocolFamily.INET),
              listener);
      handle.start(address, binds);
      return handle;
    } catch (IOException | UnsupportedOperationException e) {
      if (handle != null) {
        handle.close();
      }
      throw new IOException(Sockets.reason(e), e);
    }
  }

  @Override
  public ServerChannel newServerChannel(boolean ipv4) {
    return new NioServerSocketChannel();
  }

  @Override
  public ServerChannel listenPrivately(Path path) throws IOException {
    ServerSocketChannel socket = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
    try {
      socket.bind(UnixDomainSocketAddress.of(path), Sockets.UNIX_BACKLOG).configureBlocking(false);
      Sockets.keepToOwner(path);
      // Java listens as it binds, so anybody may have connected before the mode was set.
      for (SocketChannel early; (early = socket.accept()) != null; ) {
        early.close();
      }
      return new NioServerDomainSocketChannel(socket);
    } catch (IOException e) {
      socket.close();
      throw new IOException(path + " (" + Sockets.reason(e) + ")", e);
    }
  }

  @Override
  public Channel newStreamChannel(InetSocketAddress server) {
    return new NioSocketChannel();
  }

  @Override
  public int closing() {
    return closing;
  }

  private final class NioHandle extends NioSelectableChannelIoHandle<DatagramChannel>
      implements UdpSocket {
    private final DatagramChannel channel;
    private final ReadListener listener;
    private @Nullable IoRegistration registration;

    NioHandle(DatagramChannel channel, ReadListener listener) {
      super(channel);
      this.channel = channel;
      this.listener = listener;
    }

    void start(InetSocketAddress address, boolean binds) throws IOException {
      channel.configureBlocking(false);
      if (binds) {
        channel.setOption(StandardSocketOptions.SO_RCVBUF, KERNEL_BUFFER);
        channel.setOption(StandardSocketOptions.SO_SNDBUF, KERNEL_BUFFER);
        channel.bind(address);
      } else {
        channel.connect(address);
      }
      registration = Sockets.register(loop, this);
      reportRoom(false);
    }

    @Override
    protected void handle(DatagramChannel ready, SelectionKey key) {
      listener.onReady();
    }

    @Override
    public @Nullable Datagram receive(int maxBytes) throws IOException {
      InetSocketAddress sender =
          (InetSocketAddress) channel.receive(buffer.clear().limit(maxBytes));
      if (sender == null) {
        return null;
      }
      byte[] bytes = new byte[buffer.position()];
      buffer.get(0, bytes);
      return new Datagram(bytes, sender);
    }

    @Override
    public boolean send(byte[] bytes, InetSocketAddress peer) throws IOException {
      return channel.send(buffer.clear().put(bytes).flip(), peer) > 0;
    }

    @Override
    public void reportRoom(boolean wanted) {
      Objects.requireNonNull(registration).submit(wanted ? NioIoOps.READ_AND_WRITE : NioIoOps.READ);
    }

    @Override
    public void close() {
      if (registration != null) {
        registration.cancel();
      }
      try {
        channel.close();
      } catch (IOException e) {
        // Linux frees the descriptor whatever close() reports.
      }
      // The JDK frees the descriptor at the next select, and a timer runs only after that.
      if (closing++ == 0 && !loop.isShuttingDown()) {
        loop.schedule(() -> closing = 0, 0, TimeUnit.NANOSECONDS);
      }
    }
  }
}
