package gate64.server;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.status.Problem;
import gate64.status.StatusChanges;
import gate64.system.Platform;
import gate64.system.net.Interfaces;
import gate64.system.net.Sockets;
import io.netty.channel.Channel;
import io.netty.channel.ChannelException;
import io.netty.channel.ChannelFuture;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;

/** The sockets on which gate64 serves: a UDP and a TCP one for each address. */
public final class Listeners {
  static final String CHECK = "listeners";

  private record SocketPair(InetSocketAddress bound, UdpListener udp, Channel tcp) {}

  private record BindFailure(Endpoint endpoint, String reason) {
    boolean isTaken() {
      return reason.contains("in use");
    }

    boolean isForbidden() {
      return reason.contains("Permission denied");
    }

    Problem problem() {
      String start = "cannot listen on " + endpoint + ": ";
      if (isTaken()) {
        return Problem.failure(
            CHECK,
            start + "the port is in use",
            "stop the program that holds it, which gate64 doctor names, or set another port");
      }
      if (isForbidden()) {
        return Problem.failure(
            CHECK,
            start + "port " + endpoint.port() + " needs root or CAP_NET_BIND_SERVICE",
            "grant that, or set a port above 1023");
      }
      return reason.equals(Sockets.NO_FAMILY)
          ? Problem.failure(
              CHECK, start + "Java has started before this machine had IPv6", "restart gate64")
          : Problem.failure(
              CHECK, start + reason, "correct the option listen, or give the gateway that address");
    }
  }

  private final Reception reception;
  private final IntUnaryOperator boundPort;
  private final Platform platform;
  private final TcpConnections connections;
  private final UdpListener.Backlog backlog = new UdpListener.Backlog();
  private final Map<Endpoint, SocketPair> open = new LinkedHashMap<>();
  private @Nullable ListenRules inForce;
  private List<Problem> problems = List.of();
  private List<Endpoint> taken = List.of();
  private boolean complete = true;

  /**
   * @param boundPort gives the port to bind for one that clients ask
   */
  public Listeners(
      Reception reception, IntUnaryOperator boundPort, StatusChanges status, Platform platform) {
    this.boundPort = boundPort;
    this.reception = reception;
    this.platform = platform;
    connections = new TcpConnections(reception, status::loadChanged, platform);
  }

  public Set<Endpoint> endpoints() {
    return open.keySet();
  }

  /** False while an address is waited for. */
  public boolean isComplete() {
    return complete;
  }

  /** The addresses that cannot be had, and the devices that are missing. */
  public List<Problem> problems() {
    return problems;
  }

  /** Those that another program holds. */
  public List<Endpoint> taken() {
    return taken;
  }

  public int tcpConnections() {
    return connections.count();
  }

  /**
   * Opens and closes sockets to match the rules, and leaves alone those that stay.
   *
   * @param strict for a start or a reload: rules that cannot work at all are refused, and change
   *     nothing. Whatever else fails is a problem, and the next update tries it again.
   */
  public void update(ListenRules rules, Interfaces interfaces, boolean strict)
      throws ListenException {
    Set<Endpoint> wanted = rules.endpoints(interfaces);
    Map<Endpoint, SocketPair> added = new LinkedHashMap<>();
    List<BindFailure> failures = new ArrayList<>();
    Set<Integer> servedPorts = new HashSet<>();
    for (Endpoint endpoint : wanted) {
      InetSocketAddress address =
          interfaces.socketAddress(
              new Endpoint(
                  endpoint.address(), endpoint.zone(), boundPort.applyAsInt(endpoint.port())));
      closeIfDeviceWasReplaced(endpoint, address);
      try {
        if (address != null) {
          if (!open.containsKey(endpoint)) {
            added.put(endpoint, listen(endpoint.address(), address));
          }
          servedPorts.add(endpoint.port());
        }
      } catch (IOException e) {
        failures.add(new BindFailure(endpoint, Sockets.reason(e)));
      }
    }
    for (BindFailure failure : failures) {
      if (strict && isFatal(failure, servedPorts)) {
        added.values().forEach(Listeners::close);
        throw new ListenException(failure.problem());
      }
    }
    for (Endpoint endpoint : new ArrayList<>(open.keySet())) {
      if (!wanted.contains(endpoint)) {
        close(Objects.requireNonNull(open.remove(endpoint)));
      }
    }
    open.putAll(added);
    inForce = rules;
    complete = open.size() == wanted.size();
    report(MissingDevices.problems(rules, interfaces), failures, interfaces);
  }

  /** What was wrong before a reload is never a reason to refuse it. */
  private boolean isFatal(BindFailure failure, Set<Integer> servedPorts) {
    int port = failure.endpoint().port();
    boolean newPort = inForce == null || !inForce.usesPort(port);
    if (!failure.isTaken()) {
      return failure.isForbidden() && newPort;
    }
    if (inForce == null) {
      return servedPorts.isEmpty();
    }
    return newPort ? !servedPorts.contains(port) : servedPorts.isEmpty() && !open.isEmpty();
  }

  private void report(List<Problem> missing, List<BindFailure> failures, Interfaces interfaces) {
    problems = new ArrayList<>(missing);
    taken = new ArrayList<>();
    for (BindFailure failure : failures) {
      // A new IPv6 address cannot be bound for its first second or two.
      boolean tentative =
          failure.reason().contains("assign") && interfaces.isOwn(failure.endpoint().address());
      if (!tentative) {
        problems.add(failure.problem().about(failure.endpoint()));
      }
      if (failure.isTaken()) {
        taken.add(failure.endpoint());
      }
    }
  }

  /** A link-local socket is tied to the index of its device, which a new device does not have. */
  private void closeIfDeviceWasReplaced(Endpoint endpoint, @Nullable InetSocketAddress address) {
    SocketPair listener = open.get(endpoint);
    if (listener != null
        && (address == null || Sockets.scope(listener.bound()) != Sockets.scope(address))) {
      open.remove(endpoint);
      close(listener);
    }
  }

  private SocketPair listen(Address gateway, InetSocketAddress address) throws IOException {
    UdpListener udp = null;
    try {
      udp = new UdpListener(gateway, address, reception, backlog, platform);
      return new SocketPair(address, udp, bind(connections.newListener(gateway.isIpv4()), address));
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

  private static void close(SocketPair listener) {
    listener.udp().close();
    listener.tcp().close();
  }
}
