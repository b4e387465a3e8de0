package gate64.system.net;

import io.netty.channel.Channel;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.ServerChannel;
import io.netty.channel.SingleThreadIoEventLoop;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.nio.NioIoOps;
import io.netty.channel.nio.NioSelectableChannelIoHandle;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.UnsupportedAddressTypeException;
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
  public BoundSocket bind(InetSocketAddress address, Runnable onReady) throws IOException {
    boolean ipv6 = address.getAddress() instanceof Inet6Address;
    Bound bound =
        new Bound(
            DatagramChannel.open(ipv6 ? StandardProtocolFamily.INET6 : StandardProtocolFamily.INET),
            onReady);
    try {
      bound.start(address);
      return bound;
    } catch (IOException e) {
      bound.close();
      throw e;
    }
  }

  @Override
  public ServerChannel newServerChannel(boolean ipv4) {
    return new NioServerSocketChannel();
  }

  @Override
  public Channel newStreamChannel() {
    return new NioSocketChannel();
  }

  @Override
  public int closing() {
    return closing;
  }

  @Override
  public OneUseSocket send(InetSocketAddress server, byte[] datagram, Receiver receiver)
      throws IOException {
    Handle handle = new Handle(DatagramChannel.open(), receiver);
    try {
      handle.start(server, datagram);
      return handle;
    } catch (IOException | UnsupportedAddressTypeException e) {
      handle.close();
      throw new IOException(Sockets.reason(e), e);
    }
  }

  private final class Bound extends NioSelectableChannelIoHandle<DatagramChannel>
      implements BoundSocket {
    private final DatagramChannel channel;
    private final Runnable onReady;
    private @Nullable IoRegistration registration;

    Bound(DatagramChannel channel, Runnable onReady) {
      super(channel);
      this.channel = channel;
      this.onReady = onReady;
    }

    void start(InetSocketAddress address) throws IOException {
      channel.configureBlocking(false);
      channel.setOption(StandardSocketOptions.SO_RCVBUF, KERNEL_BUFFER);
      channel.setOption(StandardSocketOptions.SO_SNDBUF, KERNEL_BUFFER);
      channel.bind(address);
      registration = Sockets.register(loop, this);
      reportRoom(false);
    }

    @Override
    protected void handle(DatagramChannel ready, SelectionKey key) {
      onReady.run();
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
      Sockets.close(channel, registration);
    }
  }

  private final class Handle extends NioSelectableChannelIoHandle<DatagramChannel>
      implements OneUseSocket {
    private final DatagramChannel channel;
    private final Receiver receiver;
    private @Nullable IoRegistration registration;

    Handle(DatagramChannel channel, Receiver receiver) {
      super(channel);
      this.channel = channel;
      this.receiver = receiver;
    }

    void start(InetSocketAddress server, byte[] datagram) throws IOException {
      channel.configureBlocking(false);
      channel.connect(server).write(buffer.clear().put(datagram).flip());
      registration = Sockets.register(loop, this);
      registration.submit(NioIoOps.READ);
    }

    @Override
    protected void handle(DatagramChannel ready, SelectionKey key) {
      try {
        byte[] datagram = new byte[Math.max(0, ready.read(buffer.clear()))];
        buffer.get(0, datagram);
        receiver.received(datagram);
      } catch (IOException e) {
        receiver.failed(e);
      }
    }

    @Override
    public void close() {
      Sockets.close(channel, registration);
      // The JDK frees the descriptor at the next select, and a timer runs only after that.
      if (closing++ == 0) {
        loop.schedule(() -> closing = 0, 0, TimeUnit.NANOSECONDS);
      }
    }
  }
}
