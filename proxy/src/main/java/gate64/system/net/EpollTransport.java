package gate64.system.net;

import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import io.netty.channel.IoEvent;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.ServerChannel;
import io.netty.channel.SingleThreadIoEventLoop;
import io.netty.channel.epoll.EpollIoHandle;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.epoll.LinuxSocket;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.unix.Buffer;
import io.netty.channel.unix.DatagramSocketAddress;
import io.netty.channel.unix.FileDescriptor;
import io.netty.channel.unix.Socket;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Netty's native transport. */
final class EpollTransport implements Transport {

  private final IoEventLoop loop =
      new SingleThreadIoEventLoop(
          null, new DefaultThreadFactory("dns", true), EpollIoHandler.newFactory());
  private final ByteBuffer buffer = ByteBuffer.allocateDirect(MAX_DATAGRAM);
  // Given the buffer itself, the native code would call back into Java for its address.
  private final long bufferAddress = Buffer.memoryAddress(buffer);

  @Override
  public String name() {
    return "epoll";
  }

  @Override
  public IoEventLoop loop() {
    return loop;
  }

  @Override
  public BoundSocket bind(InetSocketAddress address, Runnable onReady) throws IOException {
    Bound bound = new Bound(newUdpSocket(address), onReady);
    try {
      bound.start(address);
      return bound;
    } catch (IOException | UncheckedIOException e) {
      bound.close();
      throw new IOException(Sockets.reason(e), e);
    }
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

  private final class Bound implements EpollIoHandle, BoundSocket {
    private final Socket socket;
    private final Runnable onReady;
    private @Nullable IoRegistration registration;

    Bound(Socket socket, Runnable onReady) {
      this.socket = socket;
      this.onReady = onReady;
    }

    void start(InetSocketAddress address) throws IOException {
      socket.setReceiveBufferSize(KERNEL_BUFFER);
      socket.setSendBufferSize(KERNEL_BUFFER);
      socket.bind(address);
      registration = Sockets.register(loop, this);
      reportRoom(false);
    }

    @Override
    public FileDescriptor fd() {
      return socket;
    }

    @Override
    public void handle(IoRegistration ignored, IoEvent event) {
      onReady.run();
    }

    @Override
    public @Nullable Datagram receive(int maxBytes) throws IOException {
      DatagramSocketAddress sender = socket.recvFromAddress(bufferAddress, 0, maxBytes);
      if (sender == null) {
        return null;
      }
      byte[] bytes = new byte[sender.receivedAmount()];
      buffer.get(0, bytes);
      return new Datagram(bytes, sender);
    }

    @Override
    public boolean send(byte[] bytes, InetSocketAddress peer) throws IOException {
      buffer.put(0, bytes);
      return socket.sendToAddress(bufferAddress, 0, bytes.length, peer.getAddress(), peer.getPort())
          > 0;
    }

    @Override
    public void reportRoom(boolean wanted) {
      Objects.requireNonNull(registration)
          .submit(wanted ? EpollIoOps.EPOLLIN.with(EpollIoOps.EPOLLOUT) : EpollIoOps.EPOLLIN);
    }

    @Override
    public void close() {
      Sockets.close(socket, registration);
    }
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
      buffer.put(0, datagram);
      socket.sendAddress(bufferAddress, 0, datagram.length);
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
        byte[] datagram = new byte[Math.max(0, socket.recvAddress(bufferAddress, 0, MAX_DATAGRAM))];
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
