package gate64.net;

import gate64.wire.Address;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.nio.NioIoOps;
import io.netty.channel.nio.NioSelectableChannelIoHandle;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import org.jspecify.annotations.Nullable;

/** A batch is one system call for each datagram. */
final class NioBatchSocket extends NioSelectableChannelIoHandle<DatagramChannel>
    implements BatchSocket {
  private final DatagramChannel channel;
  private final ByteBuffer buffer;
  private final byte[] received;
  private final Handler handler;
  private final int[] lengths = new int[MAX_BATCH];
  private final InetSocketAddress[] senders = new InetSocketAddress[MAX_BATCH];
  private @Nullable IoRegistration registration;

  /** The buffer and the array for a whole batch are shared by the sockets of a loop. */
  NioBatchSocket(DatagramChannel channel, ByteBuffer buffer, byte[] received, Handler handler) {
    super(channel);
    this.channel = channel;
    this.buffer = buffer;
    this.received = received;
    this.handler = handler;
  }

  void start(InetSocketAddress local, IoEventLoop loop) throws IOException {
    channel.configureBlocking(false);
    channel.setOption(StandardSocketOptions.SO_RCVBUF, KERNEL_BUFFER);
    channel.setOption(StandardSocketOptions.SO_SNDBUF, KERNEL_BUFFER);
    channel.bind(local);
    registration = Sockets.register(loop, this);
    watchForRoom(false);
  }

  @Override
  protected void handle(DatagramChannel ignored, SelectionKey key) {
    handler.serve();
  }

  @Override
  public int receive() throws IOException {
    int count = 0;
    while (count < MAX_BATCH
        && channel.receive(buffer.clear().limit(MAX_RECEIVED)) instanceof InetSocketAddress from) {
      senders[count] = from;
      lengths[count] = buffer.position();
      buffer.get(0, received, count * MAX_RECEIVED, lengths[count]);
      count++;
    }
    return count;
  }

  @Override
  public int copy(int index, byte[] target) {
    System.arraycopy(received, index * MAX_RECEIVED, target, 0, lengths[index]);
    return lengths[index];
  }

  @Override
  public Address sender(int index) {
    return Address.of(senders[index].getAddress());
  }

  @Override
  public int senderScope(int index) {
    return Sockets.scope(senders[index]);
  }

  @Override
  public int senderPort(int index) {
    return senders[index].getPort();
  }

  @Override
  public int send(Outbox outbox) throws IOException {
    byte[] bytes = outbox.recipient(0).toBytes();
    InetAddress address =
        outbox.scope(0) == 0
            ? InetAddress.getByAddress(bytes)
            : Inet6Address.getByAddress(null, bytes, outbox.scope(0));
    buffer.clear().put(outbox.bytes(), outbox.start(0), outbox.start(1) - outbox.start(0));
    return channel.send(buffer.flip(), new InetSocketAddress(address, outbox.port(0))) > 0 ? 1 : 0;
  }

  @Override
  public void watchForRoom(boolean wanted) {
    if (registration != null && channel.isOpen()) {
      registration.submit(wanted ? NioIoOps.READ_AND_WRITE : NioIoOps.READ);
    }
  }

  @Override
  public void close() {
    Sockets.close(channel, registration);
  }
}
