package gate64.net;

import gate64.wire.Address;
import gate64.wire.OffHeap;
import io.netty.channel.epoll.LinuxSocket;
import io.netty.channel.epoll.NativeDatagramPacketArray;
import io.netty.channel.epoll.NativeDatagramPacketArray.NativeDatagramPacket;
import io.netty.channel.unix.Buffer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The memory that recvmmsg fills and sendmmsg reads. All the sockets of a loop share one. */
final class NativeBatch {
  private static final int SLOTS = BatchSocket.MAX_BATCH;
  private static final int SLOT_SIZE = BatchSocket.MAX_RECEIVED;
  private static final int SEND_SIZE = 16 * 1024;
  // A struct iovec is an address and a length. Netty's epoll library exists only for 64 bits.
  private static final int IOVEC = 16;

  private final NativeDatagramPacketArray incoming = new NativeDatagramPacketArray(SLOTS);
  private final NativeDatagramPacketArray outgoing = new NativeDatagramPacketArray(SLOTS);
  private final ByteBuffer received = ByteBuffer.allocateDirect(SLOTS * SLOT_SIZE);
  private final OffHeap reader = new OffHeap(received);
  private final ByteBuffer toSend = ByteBuffer.allocateDirect(SEND_SIZE);
  private final long toSendAddress = Buffer.memoryAddress(toSend);
  // First those for sending, then those for receiving.
  private final ByteBuffer iovecs =
      ByteBuffer.allocateDirect(2 * SLOTS * IOVEC).order(ByteOrder.nativeOrder());
  // By last octet. A LAN has few hosts, so most datagrams need no new object.
  private final @Nullable Address[] recentSenders = new Address[256];
  // Each slot that is offered costs time, so their number follows the load.
  private int offered = 2;

  NativeBatch() {
    long iovecsAddress = Buffer.memoryAddress(iovecs);
    for (int i = 0; i < SLOTS; i++) {
      NativeDatagramPacket out = outgoing.get(i);
      out.memoryAddress = iovecsAddress + (long) i * IOVEC;
      out.count = 1;
      out.recipientAddrLen = out.recipientAddr.length;
      incoming.get(i).memoryAddress = iovecsAddress + (long) (SLOTS + i) * IOVEC;
      setIovec(SLOTS + i, Buffer.memoryAddress(received) + (long) i * SLOT_SIZE, SLOT_SIZE);
    }
  }

  private void setIovec(int index, long address, int length) {
    iovecs.putLong(index * IOVEC, address).putLong(index * IOVEC + 8, length);
  }

  int receive(LinuxSocket socket) throws IOException {
    for (int i = 0; i < offered; i++) {
      incoming.get(i).count = 1;
    }
    int count = incoming.receive(socket, offered);
    offered = count == offered ? SLOTS : Math.min(SLOTS, Math.max(2 * count + 2, offered / 2));
    return count;
  }

  int copy(int index, byte[] target) {
    int length = incoming.get(index).count;
    reader.copy(index * SLOT_SIZE, target, length);
    return length;
  }

  NativeDatagramPacket received(int index) {
    return incoming.get(index);
  }

  Address sender(int index) {
    NativeDatagramPacket packet = incoming.get(index);
    int length = packet.senderAddrLen;
    int lastOctet = packet.senderAddr[length - 1] & 0xff;
    Address sender = recentSenders[lastOctet];
    if (sender == null || !sender.startsArray(packet.senderAddr, length)) {
      sender = new Address(Arrays.copyOf(packet.senderAddr, length));
      recentSenders[lastOctet] = sender;
    }
    return sender;
  }

  int send(LinuxSocket socket, Outbox outbox) throws IOException {
    int most = Math.min(SLOTS, outbox.size());
    int base = outbox.start(0);
    int count = 0;
    for (; count < most && outbox.start(count + 1) - base <= SEND_SIZE; count++) {
      int start = outbox.start(count);
      setIovec(count, toSendAddress + start - base, outbox.start(count + 1) - start);
      NativeDatagramPacket packet = outgoing.get(count);
      outbox.recipient(count).copyAsIpv6(packet.recipientAddr);
      packet.recipientScopeId = outbox.scope(count);
      packet.recipientPort = outbox.port(count);
    }
    toSend.put(0, outbox.bytes(), base, outbox.start(count) - base);
    return outgoing.send(socket, count);
  }
}
