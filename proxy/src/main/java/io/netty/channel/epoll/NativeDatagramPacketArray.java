package io.netty.channel.epoll;

import java.io.IOException;
import org.jspecify.annotations.NullMarked;

/**
 * Takes the place of Netty's class of this name, to reach its recvmmsg and sendmmsg without a
 * Channel. Netty's own hides the fields that its native library fills in. Only EpollDatagramChannel
 * needs the original, so gate64 must not use that.
 */
@NullMarked
public final class NativeDatagramPacketArray {
  /** The library looks up these fields by name and type as it loads, and fails if one differs. */
  @SuppressWarnings("ClassCanBeStatic") // the rest of Netty knows it as an inner class
  public final class NativeDatagramPacket {
    /** The address of the first struct iovec. */
    public long memoryAddress;

    /** The number of iovecs. Receiving replaces it by the number of bytes. */
    public int count;

    /** An IPv4 sender is in the first four bytes. */
    public final byte[] senderAddr = new byte[16];

    public int senderAddrLen;
    public int senderScopeId;
    public int senderPort;

    /** An IPv4 recipient is ::ffff:a.b.c.d. */
    public final byte[] recipientAddr = new byte[16];

    public int recipientAddrLen;
    public int recipientScopeId;
    public int recipientPort;
    public int segmentSize;
  }

  private final NativeDatagramPacket[] packets;

  public NativeDatagramPacketArray(int length) {
    packets = new NativeDatagramPacket[length];
    for (int i = 0; i < length; i++) {
      packets[i] = new NativeDatagramPacket();
    }
  }

  public NativeDatagramPacket get(int index) {
    return packets[index];
  }

  /** How many of the first packets were filled. */
  public int receive(LinuxSocket socket, int count) throws IOException {
    return socket.recvmmsg(packets, 0, count);
  }

  /** How many were sent; 0 if the socket is full. It throws only about the first one. */
  public int send(LinuxSocket socket, int count) throws IOException {
    return socket.sendmmsg(packets, 0, count);
  }
}
