package gate64.nat64;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.query.Query;
import gate64.dns.servers.ServerAddress;
import gate64.dns.text.Text;
import gate64.nat64.translator.Translator;
import gate64.nat64.verify.ArrivalCheck;
import gate64.nat64.verify.PrefixCheck;
import gate64.nat64.verify.SocketProber;
import gate64.nat64.verify.Traffic;
import gate64.status.Problem;
import gate64.system.Distribution;
import gate64.system.Platform;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The served LANs whose router is another host, as a Raspberry Pi's commonly is. Their clients get
 * synthesis only while their packets are seen to arrive.
 */
final class OtherRoutersLans {
  private final Platform platform;
  private final Runnable onChange;
  private final Set<String> devices = new LinkedHashSet<>();
  private Map<Nat64Prefix, ArrivalCheck> checks = Map.of();
  private DeviceClients clients = DeviceClients.NONE;
  private boolean hasOwnLan;
  private String ownAddress = "";

  OtherRoutersLans(Platform platform, Runnable onChange) {
    this.platform = platform;
    this.onChange = onChange;
  }

  /** Takes the prefixes that are verified. Only those of this host's translators are checked. */
  void follow(Map<Nat64Prefix, PrefixCheck> verified, Prefixes.Situation now) {
    survey(now);
    Map<Nat64Prefix, ArrivalCheck> next = new LinkedHashMap<>();
    verified.forEach(
        (prefix, verification) -> {
          Translator translator = verification.translator();
          if (translator != null && !devices.isEmpty() && now.mode() == Nat64Mode.AUTO) {
            ArrivalCheck.Means means = means(translator, now);
            ArrivalCheck check = checks.get(prefix);
            if (check == null) {
              check = new ArrivalCheck(means, platform.clock(), onChange);
            }
            check.follow(means);
            if (!hasOwnLan && !check.arrives()) {
              check.onQuery(platform.clock().millis());
            }
            next.put(prefix, check);
          }
        });
    checks.forEach(
        (prefix, check) -> {
          if (!next.containsKey(prefix)) {
            check.stop();
          }
        });
    checks = next;
    clients =
        next.isEmpty()
            ? DeviceClients.NONE
            : new DeviceClients(devices, now.interfaces(), now.routes());
  }

  private void survey(Prefixes.Situation now) {
    devices.clear();
    for (RouteTable.Route route : now.routes().routes()) {
      Address router = route.nextHop();
      if (route.isDefault()
          && router != null
          && !router.isUnspecified()
          && now.served().contains(route.device())) {
        devices.add(route.device());
      }
    }
    hasOwnLan = false;
    ownAddress = "THIS_HOST";
    for (Interfaces.Assignment own : now.interfaces().assignments()) {
      Address address = own.address();
      if (address.isIpv4() || !now.served().contains(own.device())) {
        continue;
      }
      if (!devices.contains(own.device())) {
        hasOwnLan |= !address.isIpv6LinkLocal() && !own.isLone();
      } else if (address.isIpv6LinkLocal()) {
        // It stays when the provider changes the LAN's prefix.
        ownAddress = address.toString();
      }
    }
  }

  private ArrivalCheck.Means means(Translator translator, Prefixes.Situation now) {
    RouteTable.Route route = now.routes().defaultRoute(false);
    int index =
        route != null && devices.contains(route.device())
            ? now.interfaces().indexOf(route.device())
            : -1;
    Endpoint server = null;
    for (ServerAddress candidate : now.servers()) {
      Address address = candidate.endpoint().address();
      if (server == null
          && !candidate.isEncrypted()
          && address.isIpv4()
          && !address.isPrivate()
          && translator.prefix().mayRepresent(address)) {
        server = candidate.endpoint();
      }
    }
    return new ArrivalCheck.Means(
        translator.prefix(),
        index > 0 && platform.transport().canChooseDevice()
            ? new SocketProber(platform, index)
            : null,
        server,
        translator.device().isEmpty() || hasOwnLan
            ? null
            : () -> Traffic.read(platform.root(), translator.device()));
  }

  /** Whether a prefix is of use to no client, since there is no other LAN. */
  boolean reachesNoClient(Nat64Prefix prefix) {
    ArrivalCheck check = checks.get(prefix);
    return !hasOwnLan && check != null && !check.arrives();
  }

  /** Those whose clients get no synthesis, while the clients of other LANs do. */
  Set<String> withheldDevices() {
    return hasOwnLan && !checks.values().stream().allMatch(ArrivalCheck::arrives)
        ? devices
        : Set.of();
  }

  Collection<ArrivalCheck> checks() {
    return checks.values();
  }

  /** Beside a LAN of its own, only where a client there has asked. */
  void probeNow() {
    for (ArrivalCheck check : checks.values()) {
      if (!hasOwnLan || check.arrives() || check.hasFoundNothing()) {
        check.probeNow();
      }
    }
  }

  /** A gateway's WAN is such a LAN too, but commonly has no clients. */
  boolean isConcerned(Query query) {
    return !checks.isEmpty() && (!hasOwnLan || clients.holds(query));
  }

  /** Why the prefix is not handed out there. */
  String reason(Nat64Prefix prefix) {
    return "the LAN on "
        + Text.join(devices)
        + " has another router, and no packet for "
        + prefix
        + " has been seen to come here from it";
  }

  /** Null unless a search for evidence has ended without any. */
  @Nullable Problem problem(Nat64Prefix prefix) {
    ArrivalCheck check = checks.get(prefix);
    if (check == null || !check.hasFoundNothing()) {
      return null;
    }
    String route =
        "on the router, add: ip -6 route add " + prefix + " via " + ownAddress + " dev ITS_LAN";
    return Problem.failure(
        "clients' route",
        reason(prefix),
        check.means().canProbe()
            ? route + "; and let the firewalls of both forward those packets"
            : route
                + "; gate64 cannot test that from here, so then "
                + Distribution.howToSet("dns64", "mode", "on")
                + ", with that prefix");
  }
}
