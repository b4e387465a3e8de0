package gate64.net;

import gate64.wire.Address;
import java.io.IOException;

/** A bound UDP socket that moves several datagrams at a time. */
public interface BatchSocket {
  /** Called on the loop for as long as the socket is ready. */
  interface Handler {
    /** True if the next batch is likely to be there already. */
    boolean serve();
  }

  int MAX_BATCH = 64;

  /** A longer datagram is cut to this size. */
  int MAX_RECEIVED = 2048;

  /** What the kernel is asked to queue in each direction. It may grant less. */
  int KERNEL_BUFFER = 1024 * 1024;

  /** Reads a batch and gives its size. It holds until the next call on any of the sockets. */
  int receive() throws IOException;

  /** Copies one datagram of the batch, and gives its length. */
  int copy(int index, byte[] target);

  Address sender(int index);

  /** The device's index for an IPv6 link-local sender, or else 0. */
  int senderScope(int index);

  int senderPort(int index);

  /**
   * Sends some of the first datagrams, and leaves them in the outbox.
   *
   * @return how many; 0 if the socket is full
   * @throws IOException if the first one cannot be sent
   */
  int send(Outbox outbox) throws IOException;

  /** Whether the socket also counts as ready when it has room to send. */
  void watchForRoom(boolean wanted);

  void close();
}
