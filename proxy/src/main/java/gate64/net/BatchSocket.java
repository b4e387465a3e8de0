package gate64.net;

import java.io.IOException;

/** A bound UDP socket that moves several datagrams at a time. */
public interface BatchSocket {
  int MAX_BATCH = 64;

  /** A longer datagram is cut to this size. */
  int MAX_RECEIVED = 2048;

  /** What the kernel is asked to queue in each direction. It may grant less. */
  int KERNEL_BUFFER = 1024 * 1024;

  /** Reads a batch and gives its size. It holds until the next call on any of the sockets. */
  int receive() throws IOException;

  /** Copies one datagram of the batch, and gives its length. */
  int copy(int index, byte[] target);

  Peer sender(int index);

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
