package gate64.server;

import gate64.net.BatchSocket;
import gate64.net.Outbox;
import gate64.net.Platform;
import gate64.net.Sockets;
import gate64.wire.Address;
import gate64.wire.Draft;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/** Serves one UDP socket. It is bound to one address, so replies leave from the address asked. */
final class UdpListener {
  private static final int BUSY_BATCH = 4;
  // Longer pauses cost more than they save: the processor's caches go cold.
  private static final long PAUSE_NANOS = 100_000;

  private final Reception reception;
  private final Platform platform;
  private final byte[] packet;
  private final BatchSocket socket;
  private final Outbox outbox = new Outbox();
  private final Runnable flush = this::flush;
  private boolean flushComing;
  private boolean waitingForRoom;

  /** The listeners share one array for the packet in hand. */
  UdpListener(InetSocketAddress address, Reception reception, byte[] packet, Platform platform)
      throws IOException {
    this.reception = reception;
    this.packet = packet;
    this.platform = platform;
    socket = platform.transport().bind(address, this::serve);
  }

  private boolean serve() {
    try {
      return serveBatch();
    } catch (RuntimeException | Error e) {
      platform.faults().accept(e);
      return false;
    }
  }

  /** Whether it was part of a flood of cache hits. */
  private boolean serveBatch() {
    int count = receive();
    int recalled = 0;
    long now = platform.clock().millis();
    flushComing = true;
    for (int i = 0; i < count; i++) {
      try {
        recalled += answer(i, now) ? 1 : 0;
      } catch (RuntimeException e) {
        platform.faults().accept(e);
      }
    }
    flush();
    boolean flood = recalled == count && count >= BUSY_BATCH;
    // Waking up costs more than a hit does, so let the next batch fill.
    if (flood && count < BatchSocket.MAX_BATCH) {
      LockSupport.parkNanos(PAUSE_NANOS);
    }
    return flood;
  }

  private int receive() {
    try {
      return socket.receive();
    } catch (IOException e) {
      // The kernel reports such an error once, and the socket goes on working.
      return 0;
    }
  }

  /** Whether the short way had the answer. */
  private boolean answer(int index, long now) {
    int length = socket.copy(index, packet);
    Address client = socket.sender(index);
    int scope = socket.senderScope(index);
    int port = socket.senderPort(index);
    Draft reply = reception.recall(packet, length, client, now);
    if (reply != null) {
      outbox.add(reply.bytes(), reply.length(), client, scope, port);
      return true;
    }
    reception.receive(
        Arrays.copyOf(packet, length), client, false, new ReplyTo(client, scope, port));
    return false;
  }

  // No lambda: the JVM's simple compiler allocates those through a native call.
  private final class ReplyTo implements Consumer<byte[]> {
    private final Address client;
    private final int scope;
    private final int port;

    ReplyTo(Address client, int scope, int port) {
      this.client = client;
      this.scope = scope;
      this.port = port;
    }

    /** Replies gather until the loop has handled what is ready, and leave together. */
    @Override
    public void accept(byte[] reply) {
      outbox.add(reply, reply.length, client, scope, port);
      if (outbox.size() >= BatchSocket.MAX_BATCH && !waitingForRoom) {
        send();
      } else if (!flushComing) {
        flushComing = true;
        platform.transport().loop().execute(flush);
      }
    }
  }

  private void flush() {
    flushComing = false;
    send();
  }

  private void send() {
    boolean full = false;
    while (outbox.size() > 0 && !full) {
      int done = sendSome();
      outbox.removeFirst(done);
      full = done == 0;
    }
    if (full != waitingForRoom) {
      waitingForRoom = full;
      socket.watchForRoom(full);
    }
  }

  /** A reply that cannot be sent counts as done, or it would keep the others waiting. */
  private int sendSome() {
    try {
      return socket.send(outbox);
    } catch (IOException | RuntimeException e) {
      Sockets.reportUnlessNetwork(e, platform.faults());
      return 1;
    }
  }

  void close() {
    send();
    socket.close();
  }
}
