package gate64.server;

import gate64.dns.address.Address;
import gate64.system.Platform;
import gate64.system.net.Sockets;
import gate64.system.net.UdpSocket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;

/** Serves one UDP socket. It is bound to one address, so replies leave from the address asked. */
final class UdpListener {
  private static final int MAX_QUERY = 2048;
  // Then the other sockets get their turn.
  private static final int MAX_READS = 16;

  /** The room that all listeners share for replies which the kernel cannot take yet. */
  static final class Backlog {
    private static final int MAX_BYTES = 512 * 1024;
    private static final int OVERHEAD = 128;

    private int bytes;

    private boolean take(byte[] reply) {
      boolean fits = bytes < MAX_BYTES;
      bytes += fits ? reply.length + OVERHEAD : 0;
      return fits;
    }

    private void giveBack(byte[] reply) {
      bytes -= reply.length + OVERHEAD;
    }
  }

  private final Address gateway;
  private final Reception reception;
  private final Backlog backlog;
  private final Platform platform;
  private final UdpSocket socket;
  private final Queue<UdpSocket.Datagram> unsent = new ArrayDeque<>(0);
  private long readAt = Long.MIN_VALUE;
  private boolean closed;

  UdpListener(
      Address gateway,
      InetSocketAddress address,
      Reception reception,
      Backlog backlog,
      Platform platform)
      throws IOException {
    this.gateway = gateway;
    this.reception = reception;
    this.backlog = backlog;
    this.platform = platform;
    socket = platform.transport().bind(address, this::onReady);
  }

  private void onReady() {
    try {
      if (!unsent.isEmpty()) {
        sendUnsent();
      }
      read();
    } catch (IOException e) {
      // The kernel reports a network error once, and the socket goes on working.
    } catch (RuntimeException | Error e) {
      // Netty would put the whole event loop to sleep for a second.
      platform.faults().accept(e);
    }
  }

  /** After a pause it reads one query: a second call would mostly find the socket empty. */
  private void read() throws IOException {
    long now = platform.clock().millis();
    int reads = now == readAt ? MAX_READS : 1;
    readAt = now;
    for (UdpSocket.Datagram query;
        reads-- > 0 && !closed && (query = socket.receive(MAX_QUERY)) != null; ) {
      InetSocketAddress sender = query.peer();
      reception.receive(
          query.bytes(),
          Address.of(sender.getAddress()),
          Sockets.scope(sender),
          gateway,
          false,
          new ReplyTo(sender));
    }
  }

  private void send(byte[] reply, InetSocketAddress client) {
    if (closed || (unsent.isEmpty() && trySend(reply, client)) || !backlog.take(reply)) {
      return;
    }
    if (unsent.isEmpty()) {
      socket.reportRoom(true);
    }
    unsent.add(new UdpSocket.Datagram(reply, client));
  }

  /** False if it should be tried again. A reply that has no route is lost. */
  private boolean trySend(byte[] reply, InetSocketAddress client) {
    try {
      return socket.send(reply, client);
    } catch (IOException e) {
      return true;
    }
  }

  private void sendUnsent() {
    for (UdpSocket.Datagram reply; (reply = unsent.peek()) != null; unsent.remove()) {
      if (!trySend(reply.bytes(), reply.peer())) {
        return;
      }
      backlog.giveBack(reply.bytes());
    }
    socket.reportRoom(false);
  }

  void close() {
    closed = true;
    socket.close();
    unsent.forEach(reply -> backlog.giveBack(reply.bytes()));
    unsent.clear();
  }

  // No lambda: the JVM's simple compiler allocates those through a native call.
  private final class ReplyTo implements Consumer<byte[]> {
    private final InetSocketAddress client;

    ReplyTo(InetSocketAddress client) {
      this.client = client;
    }

    @Override
    public void accept(byte[] reply) {
      send(reply, client);
    }
  }
}
