package gate64.config;

import static gate64.config.SectionType.BLOCKING;
import static gate64.config.SectionType.DNS64;
import static gate64.config.SectionType.DNS64_RANGE;
import static gate64.config.SectionType.DOMAIN_LIST;
import static gate64.config.SectionType.GROUP;
import static gate64.config.SectionType.LOCAL_ZONES;
import static gate64.config.SectionType.MAIN;

import gate64.dns.address.Endpoint;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.domains.Ipv4OnlyArpa;
import gate64.dns.rules.AddressRule;
import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
import gate64.lan.devices.DeviceId;
import gate64.nat64.Nat64Mode;
import gate64.system.Distribution;
import gate64.system.time.Span;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Every option, in the order in which gate64 check prints them. docs/configuration.md explains
 * each.
 */
public final class Options {
  private static final List<Option<?>> ALL = new ArrayList<>();

  public static final Option<Boolean> ENABLED = scriptFlag(MAIN, "enabled", false);
  static final Option<Boolean> IMPORT_DNSMASQ = scriptFlag(MAIN, "import_dnsmasq", true);
  static final Option<String> FALLBACK =
      single(MAIN, "fallback", Syntax.AUTO_OR_FLAG, "auto").rare();
  static final Option<List<String>> INTERFACE = list(MAIN, "interface", Syntax.DEVICE);
  static final Option<List<String>> EXCEPT_INTERFACE =
      list(MAIN, "except_interface", Syntax.DEVICE);
  static final Option<Integer> PORT =
      single(MAIN, "port", Syntax.number(1, 65535), Endpoint.DNS_PORT).like("port");
  static final Option<List<Endpoint>> LISTEN =
      declare(
          MAIN,
          "listen",
          (section, name) -> section.list(name, Syntax.listener(section.get(PORT))));
  static final Option<Boolean> LOCALSERVICE =
      flag(MAIN, "localservice", true).like("local-service");
  public static final Option<List<Prefix>> ALLOW_CLIENT =
      list(MAIN, "allow", Syntax.NETWORK.adding("a domain to allow belongs under config blocking"));
  public static final Option<ServerRules> SERVER =
      declare(MAIN, "server", ServerRules::read).printedAs(ServerRules::items);
  public static final Option<File> CA_FILE =
      path(MAIN, "ca_file", Syntax.PATH, "/etc/ssl/certs/ca-certificates.crt");
  static final Option<File> RESOLVFILE =
      path(
              MAIN,
              "resolvfile",
              Syntax.PATH,
              Distribution.isOpenWrt() ? "/tmp/resolv.conf.d/resolv.conf.auto" : "/etc/resolv.conf")
          .like("resolv-file");
  static final Option<Boolean> NORESOLV = flag(MAIN, "noresolv", false).like("no-resolv");
  public static final Option<Boolean> STRICT_ORDER =
      flag(MAIN, "strict_order", false).like("strict-order").rare();
  static final Option<Integer> CACHESIZE =
      single(MAIN, "cachesize", Syntax.CACHE_SIZE, 5000).like("cache-size");
  public static final Option<Boolean> PREFETCH = flag(MAIN, "prefetch", true).rare();
  static final Option<Boolean> SERVE_STALE = flag(MAIN, "serve_stale", true);
  static final Option<Integer> STALE_FIRST =
      single(MAIN, "stale_first", Syntax.number(0, Integer.MAX_VALUE), 0)
          .like("use-stale-cache")
          .rare();
  public static final Option<Boolean> DNSSEC = scriptFlag(MAIN, "dnssec", false).rare();
  public static final Option<Optional<File>> TRUST_ANCHORS =
      optional(MAIN, "trust_anchors", Syntax.PATH);
  public static final Option<List<Name>> INSECURE_DOMAIN =
      list(MAIN, "insecure_domain", Syntax.DOMAIN);
  public static final Option<Boolean> REBIND_PROTECTION =
      flag(MAIN, "rebind_protection", false).like("stop-dns-rebind");
  static final Option<Boolean> REBIND_LOCALHOST =
      flag(MAIN, "rebind_localhost", false).like("rebind-localhost-ok");
  static final Option<List<Name>> REBIND_DOMAIN = list(MAIN, "rebind_domain", Syntax.NAME);
  public static final Option<Optional<Name>> DOMAIN = optional(MAIN, "domain", Syntax.NAME);
  public static final Option<Boolean> DOMAINNEEDED =
      flag(MAIN, "domainneeded", false).like("domain-needed");
  static final Option<Optional<File>> LEASEFILE = optional(MAIN, "leasefile", Syntax.PATH);
  static final Option<List<File>> ADDNHOSTS = list(MAIN, "addnhosts", Syntax.PATH);
  static final Option<List<AddressRule>> ADDRESS = list(MAIN, "address", Syntax.ADDRESS_RULE);
  static final Option<Map<Name, Name>> CNAME =
      declare(MAIN, "cname", AliasRules::read).printedAs(AliasRules::items);
  public static final Option<Boolean> LOCALISE_QUERIES =
      flag(MAIN, "localise_queries", false).like("localise-queries").rare();
  public static final Option<Boolean> LOGQUERIES =
      flag(MAIN, "logqueries", false).like("log-queries");
  public static final Option<Integer> KEEP_QUERIES =
      single(MAIN, "keep_queries", Syntax.number(0, 1000), 0).rare();
  public static final Option<Optional<File>> DNSMASQ_CONF =
      optional(MAIN, "dnsmasq_conf", Syntax.NEARBY_PATH);
  public static final Option<Optional<Endpoint>> DNSMASQ_SERVER =
      optional(MAIN, "dnsmasq_server", Syntax.ENDPOINT);
  public static final Option<Optional<File>> DNSMASQ_COPIES =
      optional(MAIN, "dnsmasq_copies", Syntax.NEARBY_PATH);
  public static final Option<File> STATUS_FILE =
      path(MAIN, "status_file", Syntax.NEARBY_PATH, "/var/run/gate64/status.json");

  static final Option<Boolean> ZONES_ENABLED = flag(LOCAL_ZONES, "enabled", true);
  static final Option<List<Name>> DISABLE_ZONE = list(LOCAL_ZONES, "disable", Syntax.BUILT_IN_ZONE);
  static final Option<Optional<Name>> NAMESERVER = optional(LOCAL_ZONES, "nameserver", Syntax.NAME);
  static final Option<Name> CONTACT =
      single(LOCAL_ZONES, "contact", Syntax.NAME, ResourceRecord.NOBODY);

  static final Option<Boolean> BLOCKING_ENABLED = scriptFlag(BLOCKING, "enabled", true);
  static final Option<List<File>> FILE = list(BLOCKING, "file", Syntax.NEARBY_PATH);
  static final Option<List<String>> URL = list(BLOCKING, "url", Syntax.URL);
  // Daily downloads would wear out a router's flash, so there the folder is in RAM.
  static final Option<File> FOLDER =
      path(
          BLOCKING,
          "folder",
          Syntax.NEARBY_PATH,
          Distribution.isOpenWrt() ? "/tmp/gate64-lists" : "/var/lib/gate64");
  static final Option<List<Name>> ALLOW = list(BLOCKING, "allow", Syntax.DOMAIN);
  static final Option<List<Name>> DENY = list(BLOCKING, "deny", Syntax.DOMAIN);
  static final Option<List<Prefix>> EXEMPT_CLIENT = list(BLOCKING, "exempt_client", Syntax.NETWORK);
  static final Option<String> CANARIES = single(BLOCKING, "canaries", Syntax.AUTO_OR_FLAG, "auto");
  static final Option<Boolean> SAFE_SEARCH = flag(BLOCKING, "safe_search", false).rare();
  static final Option<String> ANSWER =
      single(BLOCKING, "answer", Syntax.oneOf(List.of("nxdomain", "null")), "nxdomain").rare();

  static final Option<Optional<File>> LIST_FILE = optional(DOMAIN_LIST, "file", Syntax.NEARBY_PATH);
  static final Option<Optional<String>> LIST_URL = optional(DOMAIN_LIST, "url", Syntax.URL);
  static final Option<Boolean> LIST_ENABLED = flag(DOMAIN_LIST, "enabled", true);
  static final Option<String> LIST_ACTION =
      single(DOMAIN_LIST, "action", Syntax.oneOf(List.of("block", "allow")), "block");
  static final Option<Boolean> LIST_EXACT = flag(DOMAIN_LIST, "exact", false);
  static final Option<List<String>> LIST_GROUP = list(DOMAIN_LIST, "group", Syntax.GROUP_NAME);
  static final Option<List<Span>> LIST_SCHEDULE = list(DOMAIN_LIST, "schedule", Syntax.SPAN);

  static final Option<List<DeviceId>> GROUP_DEVICE = list(GROUP, "device", Syntax.DEVICE_ID);
  static final Option<List<String>> GROUP_INTERFACE = list(GROUP, "interface", Syntax.DEVICE);
  static final Option<Boolean> GROUP_BLOCKING = flag(GROUP, "blocking", true);
  static final Option<List<Name>> GROUP_ALLOW = list(GROUP, "allow", Syntax.DOMAIN);
  static final Option<List<Name>> GROUP_DENY = list(GROUP, "deny", Syntax.DOMAIN);
  static final Option<Optional<Boolean>> GROUP_SAFE_SEARCH =
      optional(GROUP, "safe_search", Syntax.FLAG);
  static final Option<List<Span>> GROUP_BEDTIME = list(GROUP, "bedtime", Syntax.SPAN);

  public static final Option<Nat64Mode> MODE =
      single(DNS64, "mode", Syntax.oneOf(List.of(Nat64Mode.values())), Nat64Mode.AUTO);
  public static final Option<List<Nat64Prefix>> PREFIX =
      list(DNS64, "prefix", Syntax.NAT64_PREFIX, List.of(Nat64Prefix.WELL_KNOWN));
  static final Option<List<Prefix>> EXCLUDE = list(DNS64, "exclude", Syntax.IPV6_NETWORK);
  static final Option<List<Prefix>> CLIENT = list(DNS64, "client", Syntax.NETWORK);
  static final Option<List<Name>> IGNORE_DOMAIN = list(DNS64, "ignore_domain", Syntax.NAME);
  public static final Option<Boolean> VERIFY_TRANSLATOR =
      flag(DNS64, "verify_translator", true).rare();
  static final Option<Boolean> START_TRANSLATOR =
      scriptFlag(DNS64, "start_translator", false).rare();
  public static final Option<List<File>> TAYGA_CONF = list(DNS64, "tayga_conf", Syntax.PATH);
  public static final Option<File> JOOL_REPORT =
      path(DNS64, "jool_report", Syntax.PATH, "/var/run/gate64-jool/report");
  public static final Option<Name> DISCOVERY_NAME =
      single(DNS64, "discovery_name", Syntax.NAME, Ipv4OnlyArpa.NAME);
  public static final Option<List<Name>> TRUST_DOMAIN = list(DNS64, "trust_domain", Syntax.DOMAIN);
  public static final Option<Boolean> ANNOUNCE_PREF64 =
      scriptFlag(DNS64, "announce_pref64", false).rare();
  public static final Option<File> PREF64_REPORT =
      path(DNS64, "pref64_report", Syntax.PATH, "/var/run/gate64-service/report").rare();

  static final Option<Optional<Nat64Prefix>> RANGE_PREFIX =
      optional(DNS64_RANGE, "prefix", Syntax.NAT64_PREFIX);
  static final Option<List<Prefix>> RANGE_IPV4 = list(DNS64_RANGE, "ipv4", Syntax.IPV4_NETWORK);

  private Options() {}

  static List<Option<?>> of(SectionType type) {
    List<Option<?>> options = new ArrayList<>(ALL);
    options.removeIf(option -> option.section != type);
    return options;
  }

  private static <T> Option<T> declare(
      SectionType type, String name, Option.ValueReader<T> reader) {
    Option<T> option = new Option<>(type, name, reader);
    ALL.add(option);
    return option;
  }

  private static <T> Option<T> single(SectionType type, String name, Syntax<T> syntax, T fallback) {
    return declare(type, name, (section, key) -> section.single(key, syntax).orElse(fallback));
  }

  private static <T> Option<Optional<T>> optional(SectionType type, String name, Syntax<T> syntax) {
    return declare(type, name, (section, key) -> section.single(key, syntax));
  }

  private static <T> Option<List<T>> list(SectionType type, String name, Syntax<T> syntax) {
    return list(type, name, syntax, List.of());
  }

  private static <T> Option<List<T>> list(
      SectionType type, String name, Syntax<T> syntax, List<T> fallback) {
    return declare(
        type, name, (section, key) -> section.isGiven(key) ? section.list(key, syntax) : fallback);
  }

  private static Option<File> path(
      SectionType type, String name, Syntax<File> syntax, String fallback) {
    return single(type, name, syntax, new File(fallback));
  }

  private static Option<Boolean> flag(SectionType type, String name, boolean fallback) {
    return single(type, name, Syntax.FLAG, fallback);
  }

  /** For the flags that the packages' shell scripts read too. */
  private static Option<Boolean> scriptFlag(SectionType type, String name, boolean fallback) {
    return declare(type, name, (section, key) -> section.scriptFlag(key).orElse(fallback));
  }
}
