package gate64.system.net;

import io.netty.channel.Channel;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.ServerChannel;
import io.netty.channel.SingleThreadIoEventLoop;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.nio.NioIoOps;
import io.netty.channel.nio.NioSelectableChannelIoHandle;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioDatagramChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.UnsupportedAddressTypeException;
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
  public Channel newDatagramChannel(boolean ipv4, int maxDatagram) {
    Channel channel =
        new NioDatagramChannel(ipv4 ? SocketProtocolFamily.INET : SocketProtocolFamily.INET6);
    channel.config().setRecvByteBufAllocator(new FixedRecvByteBufAllocator(maxDatagram));
    return channel;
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
