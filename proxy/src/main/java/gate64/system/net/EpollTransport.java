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
import io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.epoll.LinuxSocket;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.unix.Buffer;
import io.netty.channel.unix.DatagramSocketAddress;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.channel.unix.FileDescriptor;
import io.netty.channel.unix.Socket;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Netty's native transport. */
final class EpollTransport implements Transport {

  private static final int IPPROTO_IPV6 = 41;
  private static final int IPV6_UNICAST_IF = 76;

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
  public UdpSocket open(InetSocketAddress address, boolean binds, UdpSocket.ReadListener listener)
      throws IOException {
    boolean ipv6 = address.getAddress() instanceof Inet6Address;
    EpollHandle handle = null;
    try {
      handle = new EpollHandle(LinuxSocket.newSocketDgram(ipv6), listener);
      handle.start(address, binds);
      return handle;
    } catch (IOException | ChannelException | UncheckedIOException e) {
      if (handle != null) {
        handle.close();
      }
      throw new IOException(Sockets.reason(e), e);
    }
  }

  @Override
  public boolean canChooseDevice() {
    return true;
  }

  @Override
  public UdpSocket openThrough(int device, UdpSocket.ReadListener listener) throws IOException {
    EpollHandle handle =
        (EpollHandle)
            bind(new InetSocketAddress(InetAddress.getByAddress(new byte[16]), 0), listener);
    try {
      // Linux takes the index in network byte order.
      handle.socket.setIntOpt(
          IPPROTO_IPV6,
          IPV6_UNICAST_IF,
          ByteBuffer.allocate(4).putInt(device).order(ByteOrder.nativeOrder()).getInt(0));
      return handle;
    } catch (IOException | ChannelException e) {
      handle.close();
      throw new IOException(Sockets.reason(e), e);
    }
  }

  @Override
  public ServerChannel newServerChannel(boolean ipv4) {
    return new EpollServerSocketChannel(family(ipv4));
  }

  @Override
  public ServerChannel listenPrivately(Path path) throws IOException {
    Socket socket = Socket.newSocketDomain();
    try {
      socket.bind(new DomainSocketAddress(path.toString()));
      Sockets.keepToOwner(path);
      socket.listen(Sockets.UNIX_BACKLOG);
      return new EpollServerDomainSocketChannel(socket.intValue());
    } catch (IOException e) {
      socket.close();
      throw new IOException(path + " (" + Sockets.reason(e) + ")", e);
    }
  }

  @Override
  public Channel newStreamChannel(InetSocketAddress server) {
    return new EpollSocketChannel(
        family(
            !(server.getAddress() instanceof Inet6Address)
                || Boolean.getBoolean("java.net.preferIPv4Stack")));
  }

  private static SocketProtocolFamily family(boolean ipv4) {
    return ipv4 ? SocketProtocolFamily.INET : SocketProtocolFamily.INET6;
  }

  private final class EpollHandle implements EpollIoHandle, UdpSocket {
    private final Socket socket;
    private final ReadListener listener;
    private @Nullable IoRegistration registration;

    EpollHandle(Socket socket, ReadListener listener) {
      this.socket = socket;
      this.listener = listener;
    }

    void start(InetSocketAddress address, boolean binds) throws IOException {
      if (binds) {
        socket.setReceiveBufferSize(KERNEL_BUFFER);
        socket.setSendBufferSize(KERNEL_BUFFER);
        socket.bind(address);
      } else {
        socket.connect(address);
      }
      registration = Sockets.register(loop, this);
      reportRoom(false);
    }

    @Override
    public FileDescriptor fd() {
      return socket;
    }

    @Override
    public void handle(IoRegistration ignored, IoEvent event) {
      listener.onReady();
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
      // Closing first leaves epoll by itself, and saves a system call.
      try {
        socket.close();
      } catch (IOException e) {
        // Linux frees the descriptor whatever close() reports.
      }
      if (registration != null) {
        registration.cancel();
      }
    }
  }
}
