package gate64.nat64.verify;

import gate64.dns.address.Endpoint;
import gate64.dns.query.Query;
import gate64.dns.query.QueryEncoder;
import gate64.dns.wire.Bytes;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.system.Platform;
import gate64.system.net.Interfaces;
import gate64.system.net.Sockets;
import gate64.system.net.UdpSocket;
import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Over UDP it asks for the root's SOA, and takes any reply. Over TCP it only connects, so a TLS
 * server gets no clear text, and no handshake is paid for.
 */
public final class SocketProber implements Prober {
  // The gateway's own firewall, or its lack of an address, is not on the clients' path.
  private static final List<String> LOCAL_ERRORS =
      List.of(
          "Operation not permitted",
          "Cannot assign requested address",
          "Address family not supported by protocol");
  private static final Interfaces NO_ZONES = new Interfaces(List.of());

  private final Platform platform;

  private final int device;

  public SocketProber(Platform platform) {
    this(platform, 0);
  }

  /** Its UDP probes leave through the device of that index, whatever the routes say. */
  public SocketProber(Platform platform, int device) {
    this.device = device;
    this.platform = platform;
  }

  @Override
  public Runnable probe(Endpoint server, boolean overTcp, Consumer<Result> listener) {
    InetSocketAddress address = Objects.requireNonNull(NO_ZONES.socketAddress(server));
    try {
      return overTcp ? connect(address, listener) : new UdpProbe(listener).send(address);
    } catch (ChannelException e) {
      listener.accept(Result.NOT_SENT);
      return () -> {};
    }
  }

  private Runnable connect(InetSocketAddress address, Consumer<Result> listener) {
    Channel channel = platform.transport().newStreamChannel(address);
    channel.config().setConnectTimeoutMillis(0).setAutoRead(false);
    platform.register(channel);
    channel
        .connect(address)
        .addListener(
            connected -> {
              channel.close();
              if (connected.isSuccess()) {
                listener.accept(Result.ANSWERED);
              } else {
                report(connected.cause(), listener);
              }
            });
    return channel::close;
  }

  private static void report(Throwable error, Consumer<Result> listener) {
    String reason = Sockets.reason(error);
    if (LOCAL_ERRORS.contains(reason) || Sockets.isShortage(reason)) {
      listener.accept(Result.NOT_SENT);
    }
  }

  private final class UdpProbe implements UdpSocket.ReadListener {
    private final Consumer<Result> listener;
    private final int id = platform.random().next16();
    private @Nullable UdpSocket socket;

    UdpProbe(Consumer<Result> listener) {
      this.listener = listener;
    }

    Runnable send(InetSocketAddress address) {
      byte[] message =
          QueryEncoder.encode(
              Query.own(Name.ROOT, Types.SOA, false, platform.clock().millis()), false, false);
      Bytes.put16(message, Header.ID, id);
      try {
        socket =
            device == 0
                ? platform.transport().connect(address, this)
                : platform.transport().openThrough(device, this);
        socket.send(message, address);
      } catch (IOException e) {
        close();
        report(e, listener);
      }
      return this::close;
    }

    @Override
    public void onReady() {
      try {
        UdpSocket.Datagram reply = socket == null ? null : socket.receive(Header.LENGTH);
        if (reply != null
            && reply.bytes().length == Header.LENGTH
            && Bytes.u16(reply.bytes(), Header.ID) == id) {
          close();
          listener.accept(Result.ANSWERED);
        }
      } catch (IOException fromThePath) {
        close();
      }
    }

    private void close() {
      if (socket != null) {
        socket.close();
        socket = null;
      }
    }
  }
}
