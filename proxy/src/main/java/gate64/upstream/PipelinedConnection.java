package gate64.upstream;

import gate64.dns.address.Endpoint;
import gate64.dns.wire.Bytes;
import gate64.dns.wire.Header;
import gate64.dns.wire.MalformedMessageException;
import gate64.system.Platform;
import gate64.system.net.FrameReader;
import gate64.system.net.Sockets;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import java.io.IOException;
import java.net.InetSocketAddress;

/** DNS over TCP or TLS: messages behind their lengths, paired by their IDs (RFC 7766, RFC 7858). */
final class PipelinedConnection extends StreamConnection {
  private final FrameReader frames = new FrameReader(65535);

  PipelinedConnection(
      StreamClient client, Endpoint endpoint, InetSocketAddress address, Platform platform)
      throws IOException {
    super(client, endpoint, address, platform);
  }

  @Override
  void write(Attempt attempt) {
    int id;
    do {
      id = platform.random().next16();
    } while (pending.containsKey(id));
    pending.put(id, attempt);
    channel.write(Sockets.frame(attempt.takenBy(this, id, id)));
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    establish();
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object data) {
    ByteBuf input = (ByteBuf) data;
    try {
      for (byte[] reply; isOpen() && (reply = frames.next(input)) != null; ) {
        deliver(pending.get(Bytes.u16(reply, Header.ID)), reply, 0);
      }
    } catch (MalformedMessageException e) {
      lose("it sent " + e.getMessage(), true);
    } finally {
      input.release();
    }
  }
}
