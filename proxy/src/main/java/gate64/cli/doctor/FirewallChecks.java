package gate64.cli.doctor;

import gate64.cli.doctor.firewall.Chain;
import gate64.cli.doctor.firewall.Firewall;
import gate64.cli.doctor.firewall.Packet;
import gate64.cli.doctor.firewall.Rule;
import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.address.Prefix;
import gate64.dns.text.Text;
import gate64.system.nat64.Translator;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Follows sample packets through the firewall's rules. None is sent. */
final class FirewallChecks {
  private static final Address ANY_SITE = Address.of("93.184.216.34");
  private static final int HTTPS_PORT = 443;

  private final Host host;
  private final Firewall firewall;
  private final List<Interfaces.Assignment> lans;
  private final Report report;

  FirewallChecks(Host host, Firewall firewall, List<Interfaces.Assignment> lans, Report report) {
    this.host = host;
    this.firewall = firewall;
    this.lans = lans;
    this.report = report;
  }

  void checkQueries() {
    List<Packet> queries =
        lans.stream()
            .filter(lan -> !lan.address().isIpv6LinkLocal())
            .map(
                lan ->
                    new Packet(
                        lan.device(),
                        "",
                        hostIn(lan.subnet()),
                        lan.address(),
                        "udp",
                        Endpoint.DNS_PORT))
            .toList();
    checkFilter("input", queries, "queries to port 53");
  }

  /**
   * @param translates whether a probe has shown that the way from the translator to the WAN is open
   */
  void checkTranslator(Translator translator, boolean translates) {
    RouteTable.Route inward = host.routes().to(translator.prefix().embed(ANY_SITE));
    String device =
        translator.kind() == Translator.Kind.TAYGA || inward == null
            ? translator.device()
            : inward.device();
    if (translator.kind() == Translator.Kind.JOOL) {
      return;
    }
    Set<String> served = new HashSet<>();
    lans.forEach(lan -> served.add(lan.device()));
    checkFilter(
        "forward",
        host.interfaces().assignments().stream()
            .filter(
                lan ->
                    served.contains(lan.device())
                        && !lan.device().equals(device)
                        && !lan.address().isIpv4()
                        && !lan.address().isIpv6LinkLocal())
            .map(
                lan ->
                    new Packet(
                        lan.device(),
                        device,
                        hostIn(lan.subnet()),
                        translator.prefix().embed(ANY_SITE),
                        "tcp",
                        HTTPS_PORT))
            .toList(),
        "traffic to " + device);
    RouteTable.Route wan = host.routes().defaultRoute(true);
    Prefix pool = translator.pool();
    if (wan == null
        || pool == null
        || !firewall.whyUnread().isEmpty()
        || host.routes().policyTablesFor(new Prefix(ANY_SITE, 32)) > 0) {
      return;
    }
    Packet outward = new Packet(device, wan.device(), hostIn(pool), ANY_SITE, "tcp", HTTPS_PORT);
    checkFilter("forward", List.of(outward), "traffic to " + wan.device());
    if (firewall.mayMasquerade(outward)) {
      report.ok("masquerade", "a rule covers " + pool);
    } else if (translates) {
      report.ok("masquerade", "none is needed, as the next router takes " + pool);
    } else {
      report.fail(
          "masquerade",
          "no rule masquerades the pool " + pool + " on " + wan.device(),
          host.isOpenWrt()
              ? "tick Masquerading for the zone of " + wan.device() + "; see: uci show firewall"
              : "run: " + firewall.commandToMasquerade(pool, wan.device()));
    }
  }

  private static Address hostIn(Prefix subnet) {
    byte[] bytes = subnet.last().toBytes();
    bytes[bytes.length - 1] -= (byte) (subnet.length() < 8 * bytes.length ? 1 : 0);
    return new Address(bytes);
  }

  /** One closed network among several may be meant, as for guests. */
  private void checkFilter(String hook, List<Packet> packets, String what) {
    if (!firewall.whyUnread().isEmpty() || packets.isEmpty()) {
      report.skip(
          "firewall",
          what
              + ", since "
              + (firewall.whyUnread().isEmpty()
                  ? "gate64 serves no LAN that could send any"
                  : firewall.whyUnread()));
      return;
    }
    Map<Packet, Chain> dropped = new LinkedHashMap<>();
    Set<String> unclear = new LinkedHashSet<>();
    Set<String> devices = new LinkedHashSet<>();
    for (Packet packet : packets) {
      devices.add(packet.in());
      for (Chain chain : firewall.chainsAt(hook, packet)) {
        Set<Rule.Action> outcomes = chain.outcomes(packet);
        if (outcomes.equals(Set.of(Rule.Action.DROP))) {
          dropped.putIfAbsent(packet, chain);
        } else if (outcomes.contains(Rule.Action.DROP)) {
          unclear.add(chain.toString());
        }
      }
    }
    Set<String> told = new HashSet<>();
    dropped.forEach(
        (packet, chain) -> {
          String detail = "the firewall drops " + what + " from " + packet.in() + ", in " + chain;
          if (told.add(detail)) {
            if (dropped.size() == Set.copyOf(packets).size()) {
              report.fail("firewall", detail, cure(chain, packet));
            } else {
              report.warn("firewall", detail, cure(chain, packet));
            }
          }
        });
    if (dropped.isEmpty() && unclear.isEmpty()) {
      report.ok("firewall", "it passes " + what + " from " + Text.join(devices));
    } else if (dropped.isEmpty()) {
      report.skip(
          "firewall",
          what
              + ", since rules in "
              + Text.join(unclear)
              + " depend on more than addresses, devices and ports");
    }
  }

  /** OpenWrt's firewall would forget a rule that is added by hand. */
  private String cure(Chain chain, Packet packet) {
    String now = chain.commandToAccept(packet);
    if (!host.isOpenWrt()) {
      return "run: " + now + "; and add that to the firewall's file";
    }
    return (packet.out().isEmpty()
            ? "let the zone of " + packet.in() + " accept input on port 53"
            : "put "
                + packet.in()
                + " and "
                + packet.out()
                + " in zones, and allow forwarding from the first to the second")
        + " in /etc/config/firewall; to try it, run: "
        + now;
  }
}
