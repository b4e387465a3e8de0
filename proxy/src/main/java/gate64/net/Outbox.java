package gate64.net;

import gate64.wire.Address;
import java.util.Arrays;

/** Datagrams that wait to be sent, back to back in one array. */
public final class Outbox {
  private static final int MAX_BYTES = 256 * 1024;
  private static final int MAX_COUNT = 2048;
  private static final int FIRST_BYTES = 2048;
  private static final int KEPT_BYTES = 16 * 1024;

  private byte[] bytes;
  private int[] starts;
  private Address[] recipients;
  private int[] scopes;
  private int[] ports;
  private int first;
  private int end;

  public Outbox() {
    shrink();
  }

  private void shrink() {
    bytes = new byte[FIRST_BYTES];
    starts = new int[BatchSocket.MAX_BATCH + 1];
    recipients = new Address[BatchSocket.MAX_BATCH];
    scopes = new int[BatchSocket.MAX_BATCH];
    ports = new int[BatchSocket.MAX_BATCH];
  }

  public int size() {
    return end - first;
  }

  /** Drops the datagram if the limits are reached. They count from when the outbox was empty. */
  public void add(byte[] datagram, int length, Address recipient, int scope, int port) {
    int start = starts[end];
    if (end == MAX_COUNT || start + length > MAX_BYTES) {
      return;
    }
    if (start + length > bytes.length) {
      bytes = Arrays.copyOf(bytes, Math.min(MAX_BYTES, 2 * (start + length)));
    }
    if (end == recipients.length) {
      recipients = Arrays.copyOf(recipients, 2 * end);
      starts = Arrays.copyOf(starts, 2 * end + 1);
      scopes = Arrays.copyOf(scopes, 2 * end);
      ports = Arrays.copyOf(ports, 2 * end);
    }
    System.arraycopy(datagram, 0, bytes, start, length);
    recipients[end] = recipient;
    scopes[end] = scope;
    ports[end] = port;
    starts[++end] = start + length;
  }

  public void removeFirst(int count) {
    first += count;
    if (first < end) {
      return;
    }
    first = 0;
    end = 0;
    if (bytes.length > KEPT_BYTES || recipients.length > BatchSocket.MAX_BATCH) {
      shrink();
    }
  }

  byte[] bytes() {
    return bytes;
  }

  /** Where a datagram starts in the bytes. It ends where the next one would start. */
  int start(int index) {
    return starts[first + index];
  }

  Address recipient(int index) {
    return recipients[first + index];
  }

  int scope(int index) {
    return scopes[first + index];
  }

  int port(int index) {
    return ports[first + index];
  }
}
