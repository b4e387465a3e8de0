package gate64.net;

import io.netty.channel.ChannelException;
import io.netty.channel.IoEvent;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.epoll.EpollIoHandle;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.epoll.LinuxSocket;
import io.netty.channel.unix.Errors.NativeIoException;
import io.netty.channel.unix.FileDescriptor;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** A batch is one system call. */
final class EpollBatchSocket implements BatchSocket, EpollIoHandle {
  // From linux/in.h and errno.h.
  private static final int IPPROTO_IP = 0;
  private static final int IP_MTU_DISCOVER = 10;
  private static final int IP_PMTUDISC_WANT = 1;
  private static final int IP_PMTUDISC_DO = 2;
  private static final int EMSGSIZE = 90;

  private final LinuxSocket socket;
  private final NativeBatch batch;
  private final Runnable ready;
  private @Nullable IoRegistration registration;

  EpollBatchSocket(LinuxSocket socket, NativeBatch batch, Runnable ready) {
    this.socket = socket;
    this.batch = batch;
    this.ready = ready;
  }

  void start(InetSocketAddress local, IoEventLoop loop) throws IOException {
    socket.setReceiveBufferSize(KERNEL_BUFFER);
    socket.setSendBufferSize(KERNEL_BUFFER);
    socket.bind(local);
    if (!(local.getAddress() instanceof Inet6Address)) {
      // A datagram that will not be fragmented needs no IP ID (RFC 6864), which is dear to choose.
      setMtuDiscovery(IP_PMTUDISC_DO);
    }
    registration = Sockets.register(loop, this);
    watchForRoom(false);
  }

  @Override
  public FileDescriptor fd() {
    return socket;
  }

  @Override
  public void handle(IoRegistration ignored, IoEvent event) {
    ready.run();
  }

  @Override
  public int receive() throws IOException {
    return batch.receive(socket);
  }

  @Override
  public int copy(int index, byte[] target) {
    return batch.copy(index, target);
  }

  @Override
  public Peer sender(int index) {
    return batch.sender(index);
  }

  @Override
  public int send(Outbox outbox) throws IOException {
    // The descriptor's number may belong to another socket by now.
    if (!socket.isOpen()) {
      throw new IOException("the socket is closed");
    }
    try {
      return batch.send(socket, outbox);
    } catch (NativeIoException e) {
      if (e.expectedErr() != -EMSGSIZE) {
        throw e;
      }
      // Some path is narrower than a reply, so from now on the kernel may fragment.
      setMtuDiscovery(IP_PMTUDISC_WANT);
      return batch.send(socket, outbox);
    }
  }

  private void setMtuDiscovery(int mode) {
    try {
      socket.setIntOpt(IPPROTO_IP, IP_MTU_DISCOVER, mode);
    } catch (IOException | ChannelException e) {
      // A kernel without the option fragments as it always does.
    }
  }

  @Override
  public void watchForRoom(boolean wanted) {
    if (registration != null && socket.isOpen()) {
      registration.submit(
          wanted ? EpollIoOps.EPOLLIN.with(EpollIoOps.EPOLLOUT) : EpollIoOps.EPOLLIN);
    }
  }

  @Override
  public void close() {
    Sockets.close(socket, registration);
  }
}
