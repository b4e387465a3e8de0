package gate64.system.net;

import java.io.IOException;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** A UDP socket on the event loop. No method waits. */
public interface UdpSocket {
  /** What the kernel is asked to queue in each direction of a bound one. It may grant less. */
  int KERNEL_BUFFER = 1024 * 1024;

  /** Is called on the event loop whenever the socket is ready. */
  interface ReadListener {
    void onReady();
  }

  /** A message, and who sent it or is to get it. */
  record Datagram(byte[] bytes, InetSocketAddress peer) {}

  /** The next one, cut to that size, or null if none is waiting. */
  @Nullable Datagram receive(int maxBytes) throws IOException;

  /** False if the kernel has no room for it now. */
  boolean send(byte[] bytes, InetSocketAddress peer) throws IOException;

  /** Whether the socket counts as ready when there is room to send, too. */
  void reportRoom(boolean wanted);

  void close();
}
