package gate64.nat64.translator;

import gate64.dns.address.Prefix;
import gate64.status.Problem;
import gate64.system.net.RouteTable;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The steps through a translator that the kernel shows. Each gives a fault only if it is certain,
 * or else null.
 */
public final class KernelPath {
  private static final String IPV6_FORWARDING = "net.ipv6.conf.all.forwarding";
  private static final String IPV4_FORWARDING = "net.ipv4.ip_forward";

  private KernelPath() {}

  public static @Nullable Problem firstFault(
      Translator translator,
      RouteTable routes,
      Uplink.UplinkState uplink,
      Set<String> notForwarding) {
    Problem fault = prefixRoute(translator, routes);
    fault = fault != null ? fault : poolRoute(translator, routes);
    fault = fault != null ? fault : ipv6Forwarding(translator, notForwarding);
    fault = fault != null ? fault : ipv4Forwarding(translator, routes, notForwarding);
    return fault != null ? fault : wayOut(translator, uplink);
  }

  private static @Nullable Problem prefixRoute(Translator translator, RouteTable routes) {
    return route("prefix", translator.prefix().prefix(), translator, routes);
  }

  private static @Nullable Problem poolRoute(Translator translator, RouteTable routes) {
    Prefix pool = translator.pool();
    return pool == null || routes.policyTablesFor(pool) > 0
        ? null
        : route("pool", pool, translator, routes);
  }

  private static @Nullable Problem route(
      String role, Prefix network, Translator translator, RouteTable routes) {
    String device = translator.device();
    return device.isEmpty() || !routes.isComplete() || routes.leadsPartlyInto(network, device)
        ? null
        : Problem.failure(
            role + " route",
            "no route leads the " + role + " " + network + " into " + device,
            "run: ip route replace " + network + " dev " + device);
  }

  private static @Nullable Problem ipv6Forwarding(
      Translator translator, Set<String> notForwarding) {
    return translator.kind() != Translator.TranslatorKind.JOOL
            && notForwarding.contains(IPV6_FORWARDING)
        ? switchedOff("IPv6 forwarding", IPV6_FORWARDING)
        : null;
  }

  private static @Nullable Problem ipv4Forwarding(
      Translator translator, RouteTable routes, Set<String> notForwarding) {
    for (String device : forwardersOfIpv4(translator, routes)) {
      if (notForwarding.contains(ipv4Setting(device))) {
        return notForwarding.contains(IPV4_FORWARDING)
            ? switchedOff("IPv4 forwarding", IPV4_FORWARDING)
            : switchedOff("IPv4 forwarding from " + device, ipv4Setting(device));
      }
    }
    return null;
  }

  private static Problem switchedOff(String what, String setting) {
    return Problem.failure("forwarding", what + " is off", "run: sysctl -w " + setting + "=1");
  }

  /** Jool in a namespace may have a WAN of its own. */
  private static @Nullable Problem wayOut(Translator translator, Uplink.UplinkState uplink) {
    return uplink == Uplink.UplinkState.LACKS_IPV4
            && translator.kind() != Translator.TranslatorKind.JOOL_IN_A_NAMESPACE
        ? Problem.failure(
            "IPv4 route",
            "the gateway has no IPv4 default route",
            "give the WAN IPv4, or run: ip route add default via ROUTER")
        : null;
  }

  /** tayga's device, and for the replies the WAN, where that is known. */
  private static List<String> forwardersOfIpv4(Translator translator, RouteTable routes) {
    if (translator.kind() != Translator.TranslatorKind.TAYGA) {
      return List.of();
    }
    RouteTable.Route wan = routes.defaultRoute(true);
    return wan == null || routes.policyTablesFor(wan.prefix()) > 0
        ? List.of(translator.device())
        : List.of(translator.device(), wan.device());
  }

  /** sysctl writes a dot in a device's name as a slash. */
  private static String ipv4Setting(String device) {
    return "net.ipv4.conf." + device.replace('.', '/') + ".forwarding";
  }

  /** Those of the settings above that are off. */
  static Set<String> notForwarding(List<Translator> translators, RouteTable routes, Kernel kernel) {
    Set<String> off = new HashSet<>();
    for (Translator translator : translators) {
      for (String device : forwardersOfIpv4(translator, routes)) {
        if (kernel.sysctl("net/ipv4/conf/" + device + "/forwarding").equals("0")) {
          off.add(ipv4Setting(device));
        }
      }
    }
    if (!off.isEmpty() && kernel.sysctl("net/ipv4/ip_forward").equals("0")) {
      off.add(IPV4_FORWARDING);
    }
    if (!translators.isEmpty() && !kernel.forwardsIpv6()) {
      off.add(IPV6_FORWARDING);
    }
    return off;
  }
}
