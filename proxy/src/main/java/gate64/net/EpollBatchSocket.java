package gate64.net;

import gate64.wire.Address;
import io.netty.channel.ChannelException;
import io.netty.channel.IoEvent;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.epoll.EpollIoHandle;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.epoll.LinuxSocket;
import io.netty.channel.unix.Errors.NativeIoException;
import io.netty.channel.unix.FileDescriptor;
import java.io.IOError;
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

  // Then the other sockets and the timers have their turn.
  private static final int MAX_BATCHES_IN_A_ROW = 16;

  private final LinuxSocket socket;
  private final IoEventLoop loop;
  private final NativeBatch batch;
  private final Handler handler;
  private @Nullable IoRegistration registration;
  private EpollIoOps watched = EpollIoOps.EPOLLIN;

  EpollBatchSocket(LinuxSocket socket, IoEventLoop loop, NativeBatch batch, Handler handler) {
    this.socket = socket;
    this.loop = loop;
    this.batch = batch;
    this.handler = handler;
  }

  void start(InetSocketAddress local) throws IOException {
    socket.setReceiveBufferSize(KERNEL_BUFFER);
    socket.setSendBufferSize(KERNEL_BUFFER);
    socket.bind(local);
    if (!(local.getAddress() instanceof Inet6Address)) {
      // A datagram that will not be fragmented needs no IP ID (RFC 6864), which is dear to choose.
      setMtuDiscovery(IP_PMTUDISC_DO);
    }
    register();
  }

  private void register() throws IOException {
    registration = Sockets.register(loop, this);
    registration.submit(watched);
  }

  @Override
  public FileDescriptor fd() {
    return socket;
  }

  @Override
  public void handle(IoRegistration current, IoEvent event) {
    if (!handler.serve()) {
      return;
    }
    // The kernel tells epoll of each datagram that comes or goes. In a flood, that is wasted.
    current.cancel();
    registration = null;
    int batches = 2;
    while (handler.serve() && batches < MAX_BATCHES_IN_A_ROW) {
      batches++;
    }
    try {
      register();
    } catch (IOException | RuntimeException e) {
      // A deaf socket would go unnoticed. An Error ends the daemon, and its supervisor restarts it.
      throw new IOError(e);
    }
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
  public Address sender(int index) {
    return batch.sender(index);
  }

  @Override
  public int senderScope(int index) {
    return batch.received(index).senderScopeId;
  }

  @Override
  public int senderPort(int index) {
    return batch.received(index).senderPort;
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
    watched = wanted ? EpollIoOps.EPOLLIN.with(EpollIoOps.EPOLLOUT) : EpollIoOps.EPOLLIN;
    if (registration != null && socket.isOpen()) {
      registration.submit(watched);
    }
  }

  @Override
  public void close() {
    Sockets.close(socket, registration);
  }
}
