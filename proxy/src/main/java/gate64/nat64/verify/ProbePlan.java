package gate64.nat64.verify;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.servers.ServerAddress;
import gate64.nat64.translator.Translator;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The upstream servers with which a prefix can be tested.
 *
 * @param targets those to try through the prefix; an answer from any shows that it works
 * @param controls those of them whose silence there would show a fault, if they answer directly
 * @param obstacle why there is no control; empty if there is one
 */
public record ProbePlan(
    Nat64Prefix prefix,
    List<ServerAddress> targets,
    List<ServerAddress> controls,
    String obstacle) {
  private static final int MAX_TARGETS = 4;

  /** The translator is null if the prefix is not this gateway's. */
  public static ProbePlan of(
      Nat64Prefix prefix,
      @Nullable Translator translator,
      Collection<ServerAddress> servers,
      Interfaces interfaces,
      RouteTable routes) {
    String unfit = translator == null ? null : translator.whyNotForGateway();
    if (unfit != null || !hasIpv6Source(interfaces)) {
      return new ProbePlan(
          prefix,
          List.of(),
          List.of(),
          unfit != null ? unfit : "the gateway has no IPv6 address to test from");
    }
    String unfitSource = whyUnfitSource(prefix, translator, interfaces);
    List<ServerAddress> controls = new ArrayList<>();
    List<ServerAddress> others = new ArrayList<>();
    String obstacle = "no upstream server has an IPv4 address that " + prefix + " can stand for";
    for (ServerAddress server : servers) {
      Address address = server.endpoint().address();
      // Another's translator must not be sent to what lies behind this gateway.
      if (address.isIpv4()
          && prefix.mayRepresent(address)
          && !interfaces.isOwn(address)
          && (translator != null || !address.isPrivate())) {
        String doubt = unfitSource != null ? unfitSource : whyNoControl(address, routes);
        (doubt == null ? controls : others).add(server);
        obstacle = doubt == null ? obstacle : doubt;
      }
    }
    others.addAll(0, controls);
    return new ProbePlan(
        prefix, first(others), first(controls), controls.isEmpty() ? obstacle : "");
  }

  private static List<ServerAddress> first(List<ServerAddress> servers) {
    return servers.subList(0, Math.min(MAX_TARGETS, servers.size()));
  }

  private static boolean hasIpv6Source(Interfaces interfaces) {
    for (Address address : interfaces.addresses()) {
      if (!address.isIpv4() && !address.isLoopback() && !address.isIpv6LinkLocal()) {
        return true;
      }
    }
    return false;
  }

  /**
   * Some recipes give the device such an address. Linux then sends from it, and gets no reply,
   * though clients do.
   */
  private static @Nullable String whyUnfitSource(
      Nat64Prefix prefix, @Nullable Translator translator, Interfaces interfaces) {
    for (Address address : interfaces.addresses()) {
      if (prefix.prefix().contains(address)
          || (translator != null && address.equals(translator.ipv6Address()))) {
        return "the gateway may send from " + address + ", which belongs to the translator";
      }
    }
    return null;
  }

  /**
   * Null if the gateway's own packets for the server must take the way of translated ones to the
   * Internet.
   */
  private static @Nullable String whyNoControl(Address server, RouteTable routes) {

    int tables =
        routes.policyTablesFor(new Prefix(server, 32)) + (routes.to(server) == null ? 0 : 1);
    if (!routes.isComplete()) {
      return "the kernel's routes cannot all be read";
    }
    if (tables == 0) {
      return server + " cannot be reached directly, for comparison";
    }
    if (tables > 1) {
      return "policy routing may send translated packets for "
          + server
          + " another way than the gateway's own";
    }
    boolean throughWan =
        routes.defaultRoute(true) == null ? !server.isPrivate() : routes.leavesByWan(server);
    return throughWan
        ? null
        : server + " is reached through a LAN or a VPN, which translated packets may not enter";
  }

  /**
   * Block lists such as banIP's keep forwarded traffic from DoH servers, and spare the gateway's
   * own.
   */
  boolean controlsByHttpsAlone() {
    return controls.stream().allMatch(server -> server.endpoint().port() == ProbeRound.HTTPS_PORT);
  }

  boolean sameAs(ProbePlan other) {
    return targets.equals(other.targets)
        && controls.equals(other.controls)
        && obstacle.equals(other.obstacle);
  }
}
