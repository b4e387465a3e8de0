package gate64.config.dnsmasq;

import gate64.dns.domains.DomainPattern;
import gate64.dns.rules.Rule;
import gate64.dns.text.Text;
import gate64.dns.wire.Types;
import java.util.List;
import java.util.Set;

/** Sorts each of dnsmasq's directives: done here, not about answers, or left to dnsmasq. */
final class Directives {
  // The last line asks for what gate64 does anyway.
  private static final Set<String> NOT_ABOUT_ANSWERS =
      Set.copyOf(
          Text.words(
              """
      all-servers auth-peer auth-sec-servers auth-soa auth-ttl bind-dynamic bind-interfaces bootp-dynamic
      bridge-interface cache-rr clear-on-reload connmark-allowlist dns-forward-max dns-loop-detect
      dnssec-check-unsigned dnssec-debug dnssec-limits dnssec-no-timecheck dnssec-timestamp dumpfile dumpmask
      edns-packet-max enable-ra enable-tftp enable-ubus fast-dns-retry group keep-in-foreground max-port
      max-tcp-connections min-port mx-target no-daemon no-dhcp-interface no-dhcpv4-interface no-dhcpv6-interface
      no-ident no-ping no-poll no-round-robin pid-file port port-limit query-port ra-param read-ethers script-arp
      script-on-renewal shared-network tag-if trust-anchor user enable-dbus do-0x20-encode no-0x20-encode leasequery
              proxy-dnssec strip-mac strip-subnet
      """));
  private static final List<String> FAMILIES_NOT_ABOUT_ANSWERS =
      List.of("dhcp-", "tftp-", "pxe-", "log-", "quiet-");

  private static final Set<String> DONE_HERE_IN_THOSE_FAMILIES =
      Set.of("dhcp-leasefile", "dhcp-range", "dhcp-ttl", "dhcp-fqdn", "log-queries");
  private static final Set<String> DOMAIN_RULES =
      Set.of("server", "local", "address", "ipset", "nftset");
  // The directives about answers that are whole without a value.
  private static final Set<String> FLAGS =
      Set.copyOf(
          Text.words(
              """
      add-mac add-subnet bogus-priv connmark-allowlist-enable conntrack dhcp-fqdn dnssec domain-needed expand-hosts
      filter-A filter-AAAA filterwin2k local-service localise-queries localmx log-queries no-hosts no-negcache
      no-resolv rebind-localhost-ok selfmx stop-dns-rebind strict-order umbrella use-stale-cache
      """));

  private Directives() {}

  static boolean isDomainRule(ConfLine line) {
    return DOMAIN_RULES.contains(line.name());
  }

  /**
   * Whether a last line without an ending is plainly the start of a longer one. Taken as it stands,
   * such a line would apply to all names.
   */
  static boolean looksCut(ConfLine line) {
    String value = line.value();
    if (value.isEmpty()) {
      return !FLAGS.contains(line.name());
    }
    if (!isDomainRule(line)) {
      return false;
    }
    boolean lacksSecondSlash = value.lastIndexOf('/') == 0;
    boolean lacksTarget =
        line.afterDomains().isEmpty() && line.domains().stream().anyMatch(Directives::isAllNames);
    boolean lacksAddress =
        line.name().equals("address") && Rule.parseAddress(line.afterDomains(), false).isEmpty();
    return lacksSecondSlash || lacksTarget || lacksAddress;
  }

  private static boolean isAllNames(String domain) {
    return DomainPattern.parse(domain).filter(DomainPattern::isAll).isPresent();
  }

  static boolean mayStandInServersFile(ConfLine line) {
    return line.name().equals("server") || line.name().equals("rev-server");
  }

  static void apply(ConfLine line, DnsmasqSetup setup, ConfFiles files) {
    // These only tell what dnsmasq itself does, so they are not listed as done here.
    if (line.name().equals("bogus-priv") || line.name().equals(ConfLine.CLOSED)) {
      setup.remember(line);
    } else if (line.name().equals("dhcp-range")) {
      setup.hosts.dhcpRange(line);
    } else if (doHere(line, setup, files)) {
      setup.findings.doneHere(line);
    } else {
      handOver(line, setup);
    }
  }

  private static boolean doHere(ConfLine line, DnsmasqSetup setup, ConfFiles files) {
    switch (line.name()) {
      case "conf-file" -> files.includeFile(line);
      case "conf-dir" -> files.includeFolder(line);
      case "servers-file" -> files.includeServers(line);
      case "server", "local" -> setup.domains.server(line);
      case "address" -> setup.domains.address(line);
      case "rev-server" -> setup.domains.reverseServer(line);
      case "rebind-domain-ok" -> setup.domains.rebindOk(line);
      case "domain", "domain-suffix" -> setup.hosts.domain(line);
      case "addn-hosts", "hostsdir" -> setup.hosts.hostsFile(line);
      case "dhcp-leasefile" -> setup.hosts.leaseFile(line);

      case "host-record" -> setup.hosts.hostRecord(line);
      case "interface-name" -> setup.hosts.interfaceName(line);
      case "cname" -> setup.hosts.alias(line);
      case "bogus-nxdomain" -> {
        return setup.addBogus(line);
      }
      case "interface",
          "except-interface",
          "listen-address",
          "local-service",
          "resolv-file",
          "no-resolv",
          "strict-order",
          "cache-size",
          "min-cache-ttl",
          "max-cache-ttl",
          "max-ttl",
          "neg-ttl",
          "no-negcache",
          "use-stale-cache",
          "local-ttl",
          "dhcp-ttl",
          "no-hosts",
          "expand-hosts",
          "dhcp-fqdn",
          "domain-needed",
          "localise-queries",
          "stop-dns-rebind",
          "rebind-localhost-ok",
          "log-queries" ->
          setup.remember(line);

      default -> {
        return false;
      }
    }
    return true;
  }

  /** Whether the directive is not about answers. */
  static boolean isPassedOver(String name) {
    for (String family : FAMILIES_NOT_ABOUT_ANSWERS) {
      if (name.startsWith(family)) {
        return !DONE_HERE_IN_THOSE_FAMILIES.contains(name);
      }
    }
    return NOT_ABOUT_ANSWERS.contains(name);
  }

  private static void handOver(ConfLine line, DnsmasqSetup setup) {
    Handover handover = setup.handover;
    switch (line.name()) {
      case "srv-host" -> setup.hosts.service(line);
      case "mx-host" -> handover.record(line, line.field(0), Handover.MX);
      case "txt-record" -> handover.record(line, line.field(0), Types.TXT);
      case "ptr-record" -> handover.record(line, line.field(0), Types.PTR);
      case "naptr-record" -> handover.record(line, line.field(0), Handover.NAPTR);
      case "caa-record" -> handover.record(line, line.field(0), Handover.CAA);
      case "dns-rr" ->
          handover.record(line, line.field(0), (int) Text.number(line.field(1), 65535));
      case "synth-domain" -> setup.domains.madeUpByDnsmasq(line);
      case "ipset", "nftset" -> handover.fillsSets(line);
      case "filter-A" -> {
        handover.types(line, Types.A);
        setup.findings.lostWithDns64(
            line, "without A records, DNS64 has nothing to synthesize from");
      }
      case "filter-AAAA" -> handover.types(line, Types.AAAA);
      case "filterwin2k" -> handover.types(line, Types.SOA, Handover.SRV);
      case "dnssec" -> {
        setup.remember(line);
        handover.forwarded(line);
      }
      case "filter-rr", "alias", "bogus-nxdomain", "ignore-address" -> handover.forwarded(line);
      case "add-cpe-id" -> handover.forwardedDirectly(line);
      case "add-mac", "add-subnet", "umbrella", "conntrack" -> {
        handover.forwardedDirectly(line);
        if (line.value().indexOf('.') < 0 && line.value().indexOf(':') < 0) {
          setup.findings.lost(
              line, "dnsmasq sees gate64 as its only client, so it cannot tell upstream who asked");
        }
      }
      case "connmark-allowlist-enable" ->
          setup.findings.lost(
              line, "dnsmasq sees gate64 as its only client, so it cannot filter by client");
      case "auth-server" ->
          setup.findings.lost(
              line, "gate64 is no authoritative server; dnsmasq is one only on its own port");
      // conf-script is among the rest. It is a shell command, which gate64 never runs.
      default -> handover.everything(line);
    }
  }
}
