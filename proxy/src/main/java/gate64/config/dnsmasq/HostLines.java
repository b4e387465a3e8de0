package gate64.config.dnsmasq;

import gate64.dns.address.Address;
import gate64.dns.address.Prefix;
import gate64.dns.domains.DomainPattern;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import gate64.lan.hosts.Host;
import gate64.lan.hosts.HostsSource;
import gate64.lan.hosts.Naming;
import gate64.system.net.Interfaces;
import java.io.File;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The directives that give single names, or the files that hold them. */
public final class HostLines {
  private static final int MAX_ENTRIES = 5000;
  private static final int DEFAULT_TTL = -1;
  private static final File ETC_HOSTS = new File("/etc/hosts");
  private static final File DEFAULT_LEASES = new File("/var/lib/misc/dnsmasq.leases");

  private record Fixed(Name name, Address address, int ttl) {}

  /** The family is the length of an address, or 0 for both. */
  private record OfDevice(Name name, String device, int family) {}

  /** A domain for a range of addresses, or else for the subnets of a device. */
  private record Subdomain(Name name, Naming.@Nullable DomainRange range, String device) {}

  private record Alias(Name target, int ttl) {}

  private final DnsmasqSetup setup;
  private final List<File> hostsFiles = new ArrayList<>();
  private final List<Subdomain> subdomains = new ArrayList<>();
  private final List<Fixed> fixed = new ArrayList<>();
  private final List<OfDevice> ofDevices = new ArrayList<>();
  private final Map<Name, Alias> aliases = new HashMap<>();
  private final List<ConfLine> services = new ArrayList<>();
  private @Nullable Name domain;
  private @Nullable File leaseFile;
  private int entries;

  HostLines(DnsmasqSetup setup) {
    this.setup = setup;
  }

  /** NAME, NAME,DEVICE, NAME,FIRST,LAST or NAME,NETWORK[,local]. */
  void domain(ConfLine line) {
    Name name = name(line, line.field(0));
    Prefix network = Prefix.parse(line.field(1)).orElse(null);
    if (name == null) {
      return;
    }
    if (line.fields().size() == 1) {
      domain = name;
    } else if (network == null) {
      subdomains.add(new Subdomain(name, null, line.field(1)));
    } else {
      Address last = Address.parse(line.field(2)).orElse(network.last());
      subdomains.add(
          new Subdomain(name, new Naming.DomainRange(name, network.network(), last), ""));
      if (line.field(2).equals("local")) {
        setup.domains.server(line, DomainPattern.of(name), "");
        setup.domains.reverse(line, network, "");
      }
    }
  }

  void hostsFile(ConfLine line) {
    if (hasRoom(line)) {
      hostsFiles.add(new File(line.value()));
    }
  }

  void leaseFile(ConfLine line) {
    leaseFile = new File(line.value());
  }

  void dhcpRange(ConfLine line) {
    leaseFile = leaseFile == null ? DEFAULT_LEASES : leaseFile;
    // The addresses that hosts give themselves stand in no file.
    if (line.fields().contains("ra-names")) {
      setup.handover.localNames(line);
    }
  }

  /** NAME,...,ADDRESS,...[,TTL] in any order. */
  void hostRecord(ConfLine line) {
    List<Name> names = new ArrayList<>();
    Map<Integer, Address> byFamily = new LinkedHashMap<>();
    int ttl = DEFAULT_TTL;
    for (String field : line.fields()) {
      Address address = Address.parse(field).orElse(null);
      long number = field.isEmpty() ? 0 : Text.number(field, Integer.MAX_VALUE);
      Name name = address == null && number < 0 ? name(line, field) : null;
      if (address != null) {
        byFamily.put(address.length(), address);
      } else if (name != null) {
        names.add(name);
      } else if (number >= 0) {
        ttl = (int) number;
      }
    }
    for (Name name : names) {
      for (Address address : byFamily.values()) {
        fixed.add(new Fixed(name, address, ttl));
      }
    }
  }

  /** NAME,DEVICE[/4|/6]. */
  void interfaceName(ConfLine line) {
    Name name = name(line, line.field(0));
    String device = line.field(1);
    if (name != null) {
      ofDevices.add(
          new OfDevice(
              name,
              Text.before(device, '/'),
              device.endsWith("/4") ? 4 : device.endsWith("/6") ? 16 : 0));
    }
  }

  /** ALIAS,...,TARGET[,TTL]. */
  void alias(ConfLine line) {
    int last = line.fields().size() - 1;
    long ttl = last < 2 ? DEFAULT_TTL : Text.number(line.field(last), Integer.MAX_VALUE);
    last -= ttl < 0 ? 0 : 1;
    Name target = name(line, line.field(last));
    for (int i = 0; target != null && i < last; i++) {
      // dnsmasq matches a wildcard only in the zones that it is authoritative for.
      Name alias = line.field(i).startsWith("*") ? null : name(line, line.field(i));
      if (alias != null) {
        aliases.putIfAbsent(alias, new Alias(target, (int) ttl));
      }
    }
  }

  private @Nullable Name name(ConfLine line, String text) {
    Name name = DomainPattern.name(text).orElse(null);
    if (name == null) {
      setup.handover.everything(line);
    }
    return name != null && hasRoom(line) ? name : null;
  }

  private boolean hasRoom(ConfLine line) {
    if (entries++ == MAX_ENTRIES) {
      setup.handover.unreadable(line, "more than " + MAX_ENTRIES + " names in records");
    }
    return entries <= MAX_ENTRIES;
  }

  public @Nullable Name domain() {
    return domain;
  }

  /** Whether the domain is one that the LAN's hosts have. */
  public boolean isLanDomain(Name name) {
    for (Subdomain entry : subdomains) {
      if (entry.name().equals(name)) {
        return true;
      }
    }
    return name.equals(domain);
  }

  /** The hosts files, under gate64's own domain if there is one. */
  public List<HostsSource> hostsFiles(@Nullable Name ownDomain, Interfaces interfaces) {
    Naming naming =
        naming(
            setup.has("expand-hosts") ? Naming.Style.EXPANDED : Naming.Style.AS_WRITTEN,
            ownDomain,
            interfaces,
            setup.localTtl());
    List<HostsSource> sources = new ArrayList<>();
    if (setup.isFollowed() && !setup.has("no-hosts")) {
      sources.add(new HostsSource(ETC_HOSTS, false, naming));
    }
    for (File file : hostsFiles) {
      sources.add(new HostsSource(file, false, naming));
    }
    return sources;
  }

  public @Nullable HostsSource leases(@Nullable Name ownDomain, Interfaces interfaces) {
    Naming.Style style = setup.has("dhcp-fqdn") ? Naming.Style.QUALIFIED : Naming.Style.EXPANDED;
    return leaseFile == null
        ? null
        : new HostsSource(
            leaseFile,
            true,
            naming(style, ownDomain, interfaces, setup.number("dhcp-ttl", setup.localTtl())));
  }

  private Naming naming(
      Naming.Style style, @Nullable Name ownDomain, Interfaces interfaces, int ttl) {
    List<Naming.DomainRange> ranges = new ArrayList<>();
    for (Subdomain entry : subdomains) {
      if (entry.range() != null) {
        ranges.add(entry.range());
      }
      for (Interfaces.Assignment own : interfaces.assignments()) {
        if (own.device().equals(entry.device())) {
          ranges.add(
              new Naming.DomainRange(entry.name(), own.subnet().network(), own.subnet().last()));
        }
      }
    }
    return new Naming(style, ownDomain == null ? domain : ownDomain, ranges, ttl);
  }

  /** Those of host-record and interface-name. */
  public List<Host> hosts(Interfaces interfaces) {
    List<Host> hosts = new ArrayList<>();
    for (OfDevice entry : ofDevices) {
      for (Interfaces.Assignment assignment : interfaces.assignments()) {
        Address address = assignment.address();
        if (assignment.device().equals(entry.device())
            && !address.isIpv6LinkLocal()
            && (entry.family() == 0 || entry.family() == address.length())) {
          hosts.add(host(entry.name(), address, DEFAULT_TTL));
        }
      }
    }
    for (Fixed entry : fixed) {
      hosts.add(host(entry.name(), entry.address(), entry.ttl()));
    }
    return hosts;
  }

  private Host host(Name name, Address address, int ttl) {
    return new Host(
        name,
        address,
        Host.NEVER,
        new Naming(Naming.Style.AS_WRITTEN, null, List.of(), orDefault(ttl)));
  }

  /** The CNAME records by their owners. */
  public Map<Name, ResourceRecord> aliases() {
    Map<Name, ResourceRecord> records = new HashMap<>();
    aliases.forEach(
        (name, alias) ->
            records.put(
                name,
                ResourceRecord.pointing(
                    name, Types.CNAME, orDefault(alias.ttl()), alias.target())));
    return records;
  }

  private int orDefault(int ttl) {
    return ttl < 0 ? setup.localTtl() : ttl;
  }

  void service(ConfLine line) {
    if (hasRoom(line)) {
      services.add(line);
    }
  }

  /** dnsmasq puts a service of two labels, such as _ldap._tcp, under the domain of any line. */
  void finish() {
    for (ConfLine line : services) {
      String name = line.field(0);
      setup.handover.record(
          line,
          domain != null && Text.split(name, '.').size() == 2 ? name + "." + domain : name,
          Handover.SRV);
    }
    services.clear();
  }
}
