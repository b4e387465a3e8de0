package gate64.resolve.server;

import gate64.dns.address.Address;
import gate64.system.Platform;
import gate64.system.net.Sockets;
import gate64.system.net.Transport;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.DatagramPacket;
import java.net.InetSocketAddress;
import java.util.function.Consumer;

/** Serves one UDP socket. It is bound to one address, so replies leave from the address asked. */
final class UdpListener extends ChannelInboundHandlerAdapter {
  private static final int MAX_QUERY = 2048;
  // What the kernel is asked to queue in each direction. It may grant less.
  private static final int KERNEL_BUFFER = 1024 * 1024;
  private static final int MAX_UNSENT_BYTES = 256 * 1024;

  private final Channel channel;
  private final Address gateway;
  private final Reception reception;
  private final Platform platform;
  private boolean reading;

  private UdpListener(Channel channel, Address gateway, Reception reception, Platform platform) {
    this.channel = channel;
    this.gateway = gateway;
    this.reception = reception;
    this.platform = platform;
  }

  /** An unbound socket whose queries go to the reception. */
  static Channel newChannel(Address gateway, Reception reception, Platform platform) {
    Channel channel = platform.transport().newDatagramChannel(gateway.isIpv4(), MAX_QUERY);
    ChannelConfig config = channel.config().setAllocator(Transport.ALLOCATOR);
    config.setOption(ChannelOption.SO_RCVBUF, KERNEL_BUFFER);
    config.setOption(ChannelOption.SO_SNDBUF, KERNEL_BUFFER);
    config.setWriteBufferWaterMark(new WriteBufferWaterMark(MAX_UNSENT_BYTES, MAX_UNSENT_BYTES));
    // A reply that has no route must not cost the other clients their socket.
    config.setAutoClose(false);
    channel.pipeline().addLast(new UdpListener(channel, gateway, reception, platform));
    return channel;
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    DatagramPacket datagram = (DatagramPacket) message;
    InetSocketAddress sender = datagram.sender();
    byte[] packet = new byte[datagram.content().readableBytes()];
    datagram.content().readBytes(packet).release();
    reading = true;
    Address client = Address.of(sender.getAddress());
    reception.receive(packet, client, Sockets.scope(sender), gateway, false, new ReplyTo(sender));
  }

  /** The replies to one read leave together. */
  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    reading = false;
    context.flush();
  }

  /** The kernel reports a network error once, and the socket goes on working. */
  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
    Sockets.reportUnlessNetwork(error, platform.faults());
  }

  // No lambda: the JVM's simple compiler allocates those through a native call.
  private final class ReplyTo implements Consumer<byte[]> {
    private final InetSocketAddress client;

    ReplyTo(InetSocketAddress client) {
      this.client = client;
    }

    @Override
    public void accept(byte[] reply) {
      if (channel.isWritable()) {
        ByteBuf content = Transport.ALLOCATOR.directBuffer(reply.length).writeBytes(reply);
        channel.write(new DatagramPacket(content, client), channel.voidPromise());
        if (!reading) {
          channel.flush();
        }
      }
    }
  }
}
