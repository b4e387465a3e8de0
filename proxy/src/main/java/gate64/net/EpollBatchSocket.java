package gate64.net;

import io.netty.channel.IoEvent;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.epoll.EpollIoHandle;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.epoll.LinuxSocket;
import io.netty.channel.unix.FileDescriptor;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** A batch is one system call. */
final class EpollBatchSocket implements BatchSocket, EpollIoHandle {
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
    return batch.send(socket, outbox);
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
