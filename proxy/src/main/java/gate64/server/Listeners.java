package gate64.server;

import gate64.address.Address;
import gate64.address.Endpoint;
import gate64.net.Interfaces;
import gate64.net.Platform;
import gate64.net.Sockets;
import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelFuture;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The sockets on which gate64 serves: a UDP and a TCP one for each address. */
public final class Listeners {

  private record Listener(InetSocketAddress bound, Channel udp, Channel tcp) {}

  private final Reception reception;
  private final Platform platform;
  private final TcpConnections connections;
  private final Map<Endpoint, Listener> open = new LinkedHashMap<>();

  private boolean complete = true;

  public Listeners(Reception reception, Platform platform) {
    this.reception = reception;
    this.platform = platform;
    connections = new TcpConnections(reception, platform);
  }

  public Set<Endpoint> endpoints() {
    return open.keySet();
  }

  /** False while an address is waited for. */
  public boolean isComplete() {
    return complete;
  }

  /** Lowers the limit of TCP connections. One client gets a quarter of it. */
  public void limitTcpConnections(int connections) {
    this.connections.setLimit(connections);
  }

  public int tcpConnections() {
    return connections.count();
  }

  /**
   * Opens and closes sockets to match the rules, and leaves alone those that stay.
   *
   * @param strict whether a port that is taken or forbidden undoes the change, or is tried again
   */
  public void update(ListenRules rules, Interfaces interfaces, boolean strict)
      throws ListenException {
    Set<Endpoint> wanted = rules.endpoints(interfaces);
    Map<Endpoint, Listener> added = new LinkedHashMap<>();
    for (Endpoint endpoint : wanted) {
      InetSocketAddress address = interfaces.socketAddress(endpoint);
      closeIfDeviceWasReplaced(endpoint, address);
      try {
        if (address != null && !open.containsKey(endpoint)) {
          added.put(endpoint, listen(endpoint.address(), address));
        }
      } catch (IOException e) {
        String advice = advice(endpoint, Sockets.reason(e));
        String problem =
            "cannot listen on "
                + endpoint
                + ": "
                + (advice == null ? Sockets.reason(e) + "; trying again" : advice);
        if (strict && advice != null) {
          added.values().forEach(Listeners::close);
          throw new ListenException(problem);
        }
        // A new IPv6 address cannot be bound for its first second or two.
        if (advice != null || !interfaces.isOwn(endpoint.address())) {
          platform.log().warnRarely("listen " + endpoint, problem);
        }
      }
    }
    for (Endpoint endpoint : new ArrayList<>(open.keySet())) {
      if (!wanted.contains(endpoint)) {
        close(Objects.requireNonNull(open.remove(endpoint)));
      }
    }
    open.putAll(added);
    complete = open.size() == wanted.size();
  }

  /** A link-local socket is tied to the index of its device, which a new device does not have. */
  private void closeIfDeviceWasReplaced(Endpoint endpoint, @Nullable InetSocketAddress address) {
    Listener listener = open.get(endpoint);
    if (listener != null
        && (address == null || Sockets.scope(listener.bound()) != Sockets.scope(address))) {
      open.remove(endpoint);
      close(listener);
    }
  }

  private static @Nullable String advice(Endpoint endpoint, String reason) {
    if (reason.contains("in use")) {
      return "the port is in use; stop the program that holds it (netstat -lnpu shows which), or set another port";
    }
    if (reason.contains("Permission denied")) {
      return "port "
          + endpoint.port()
          + " needs root or CAP_NET_BIND_SERVICE; grant that, or set a port above 1023";
    }
    return null;
  }

  private Listener listen(Address gateway, InetSocketAddress address) throws IOException {
    Channel udp = null;
    try {
      udp = bind(UdpListener.newChannel(gateway, reception, platform), address);
      return new Listener(address, udp, bind(connections.newListener(gateway.isIpv4()), address));
    } catch (IOException | ChannelException | UnsupportedOperationException e) {
      if (udp != null) {
        udp.close();
      }
      throw new IOException(e);
    }
  }

  /** On the event loop, registering and binding are done when they return. */
  private Channel bind(Channel channel, InetSocketAddress address) throws IOException {
    ChannelFuture registered = platform.register(channel);
    if (!registered.isSuccess()) {
      throw new IOException(registered.cause());
    }
    ChannelFuture bound = channel.bind(address);
    if (!bound.isSuccess()) {
      channel.close();
      throw new IOException(bound.cause());
    }
    return channel;
  }

  private static void close(Listener listener) {
    listener.udp().close();
    listener.tcp().close();
  }
}
