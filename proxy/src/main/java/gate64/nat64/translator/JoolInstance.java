package gate64.nat64.translator;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.text.Text;
import gate64.system.net.RouteTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A NAT64 instance in a {@link JoolReport}: its name, a line "namespace,NAME", the output of "jool
 * global display --csv" and, for a namespace of its own, that of "ip -6 address show" there.
 */
final class JoolInstance {
  private final Map<String, String> settings = new HashMap<>();

  /** For each device's far end in the gateway, by its index, the addresses of the near end. */
  private final Map<String, List<Address>> addresses = new HashMap<>();

  private final boolean inOwnNamespace;
  private final String subject;
  private final @Nullable Nat64Prefix prefix;
  private String farEnd = "";
  private boolean hasCarrier;

  JoolInstance(String text) {
    Text.forEachLine(text, this::read);
    String name = Text.before(text, '\n').strip();
    String namespace = settings.getOrDefault("namespace", "");
    inOwnNamespace = namespace.isEmpty();
    subject = "Jool's instance " + name + (inOwnNamespace ? "" : " in namespace " + namespace);
    prefix = Nat64Prefix.parse(settings.getOrDefault("pool6", "")).orElse(null);
  }

  private void read(String line) {
    List<String> words = Text.words(line);
    if (words.size() > 2 && words.get(2).startsWith("<")) {
      // As in "2: inner@if7: <BROADCAST,MULTICAST,UP,LOWER_UP> mtu 1500".
      String device = Text.before(words.get(1), ':');
      int at = device.lastIndexOf("@if");
      farEnd = at < 0 ? "" : device.substring(at + "@if".length());
      hasCarrier = words.get(2).contains("LOWER_UP");
    } else if (words.size() > 1 && words.get(0).equals("inet6")) {
      Address address = Address.parse(Text.before(words.get(1), '/')).orElse(null);
      if (address != null && hasCarrier) {
        addresses.computeIfAbsent(farEnd, key -> new ArrayList<>()).add(address);
      }
    } else {
      settings.put(Text.before(line, ','), line.substring(line.indexOf(',') + 1).strip());
    }
  }

  Nat64State judge(Kernel kernel, RouteTable routes) {
    if (!"true".equalsIgnoreCase(settings.get("manually-enabled"))) {
      return Nat64State.stopped(subject + " is disabled");
    }
    if (prefix == null) {
      return Nat64State.stopped(subject + " has no usable pool6");
    }
    // In the gateway's namespace, Jool takes its packets before they are routed.
    if (!inOwnNamespace && !isReachedBy(routes.bestFor(prefix.prefix()), kernel)) {
      return Nat64State.stopped(
          subject
              + " is unreachable: no route leads "
              + prefix
              + " to an address in that namespace");
    }
    Translator.TranslatorKind kind =
        inOwnNamespace
            ? Translator.TranslatorKind.JOOL
            : Translator.TranslatorKind.JOOL_IN_A_NAMESPACE;
    return Nat64State.dns64(List.of(prefix), "Jool's pool6", subject + " is running")
        .withTranslators(List.of(new Translator(kind, subject, prefix, "", null, null)), Set.of());
  }

  private boolean isReachedBy(List<RouteTable.Route> routes, Kernel kernel) {
    for (RouteTable.Route route : routes) {
      for (Map.Entry<String, List<Address>> link : addresses.entrySet()) {
        if (link.getValue().contains(route.nextHop()) && isOnLink(route, link.getKey(), kernel)) {
          return true;
        }
      }
    }
    return false;
  }

  /** A link-local address means something only on its link: fe80::1 is everybody's router. */
  private static boolean isOnLink(RouteTable.Route route, String farEnd, Kernel kernel) {
    if (!Objects.requireNonNull(route.nextHop()).isIpv6LinkLocal()) {
      return true;
    }
    // A physical device has no far end to check, but a route made for the purpose speaks for it.
    return farEnd.isEmpty() ? route.prefix().length() > 0 : kernel.restsOn(route.device(), farEnd);
  }
}
