package gate64.system.net;

import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.IoEvent;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.ServerChannel;
import io.netty.channel.SingleThreadIoEventLoop;
import io.netty.channel.epoll.EpollDatagramChannel;
import io.netty.channel.epoll.EpollIoHandle;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.epoll.LinuxSocket;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.unix.FileDescriptor;
import io.netty.channel.unix.Socket;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Netty's native transport. */
final class EpollTransport implements Transport {

  // The datagrams of one recvmmsg.
  private static final int BATCH = 16;

  private final IoEventLoop loop =
      new SingleThreadIoEventLoop(
          null, new DefaultThreadFactory("dns", true), EpollIoHandler.newFactory());
  private final ByteBuffer buffer = ByteBuffer.allocateDirect(MAX_DATAGRAM);

  @Override
  public String name() {
    return "epoll";
  }

  @Override
  public IoEventLoop loop() {
    return loop;
  }

  @Override
  public Channel newDatagramChannel(boolean ipv4, int maxDatagram) {
    EpollDatagramChannel channel = new EpollDatagramChannel(family(ipv4));
    // One call for each wake-up: a second one would mostly find the socket empty.
    channel
        .config()
        .setMaxDatagramPayloadSize(maxDatagram)
        .setRecvByteBufAllocator(
            new FixedRecvByteBufAllocator(BATCH * maxDatagram).maxMessagesPerRead(1));
    return channel;
  }

  @Override
  public ServerChannel newServerChannel(boolean ipv4) {
    return new EpollServerSocketChannel(family(ipv4));
  }

  @Override
  public Channel newStreamChannel() {
    return new EpollSocketChannel();
  }

  private static SocketProtocolFamily family(boolean ipv4) {
    return ipv4 ? SocketProtocolFamily.INET : SocketProtocolFamily.INET6;
  }

  @Override
  public OneUseSocket send(InetSocketAddress server, byte[] datagram, Receiver receiver)
      throws IOException {
    Handle handle = null;
    try {
      handle = new Handle(newUdpSocket(server), receiver);
      handle.start(server, datagram);
      return handle;
    } catch (IOException | ChannelException | UncheckedIOException e) {
      if (handle != null) {
        handle.close();
      }
      throw new IOException(Sockets.reason(e), e);
    }
  }

  private static LinuxSocket newUdpSocket(InetSocketAddress address) {
    return LinuxSocket.newSocketDgram(address.getAddress() instanceof Inet6Address);
  }

  private final class Handle implements EpollIoHandle, OneUseSocket {
    private final Socket socket;
    private final Receiver receiver;
    private @Nullable IoRegistration registration;

    Handle(Socket socket, Receiver receiver) {
      this.socket = socket;
      this.receiver = receiver;
    }

    void start(InetSocketAddress server, byte[] datagram) throws IOException {
      socket.connect(server);
      socket.send(buffer.put(0, datagram), 0, datagram.length);
      registration = Sockets.register(loop, this);
      registration.submit(EpollIoOps.EPOLLIN);
    }

    @Override
    public FileDescriptor fd() {
      return socket;
    }

    @Override
    public void handle(IoRegistration ignored, IoEvent event) {
      try {
        byte[] datagram = new byte[Math.max(0, socket.recv(buffer, 0, MAX_DATAGRAM))];
        buffer.get(0, datagram);
        receiver.received(datagram);
      } catch (IOException e) {
        receiver.failed(e);
      }
    }

    @Override
    public void close() {
      Sockets.close(socket, registration);
    }
  }
}
