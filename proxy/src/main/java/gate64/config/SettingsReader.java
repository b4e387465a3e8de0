package gate64.config;

import gate64.dns.address.Endpoint;
import gate64.dns.address.Prefix;
import gate64.dns.text.Spelling;
import gate64.dns.text.Text;
import gate64.dns.wire.ResourceRecord;
import gate64.resolve.cache.AnswerStore;
import gate64.resolve.server.ListenRules;
import gate64.resolve.zones.BuiltInZones;
import gate64.resolve.zones.ZoneRules;
import gate64.system.files.TextFile;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** From a UCI file to settings. The defaults stand here. */
public final class SettingsReader {
  public static final File DEFAULT_FILE = new File("/etc/config/gate64");
  private static final int MAX_FILE_BYTES = 128 * 1024;
  private static final int MAX_CACHE_SIZE = 500_000;
  private static final int MAX_KEPT_QUERIES = 1000;
  private static final List<String> SECTION_TYPES =
      List.of("gate64", "local_zones", "blocking", "domain_list", "group", "dns64", "dns64_range");

  private final List<UciSection> sections;
  private final @Nullable File folder;
  private final Diagnostics diagnostics;
  private final List<Options> opened = new ArrayList<>();

  private SettingsReader(
      List<UciSection> sections, @Nullable File folder, Diagnostics diagnostics) {
    this.folder = folder;
    this.sections = sections;
    this.diagnostics = diagnostics;
  }

  public static Settings read(File file, Consumer<String> warnings) throws ConfigException {
    String text = textOf(file);
    if (text.isBlank()) {
      warnings.accept(
          Text.printable(file + ":1: warning: the file is empty, so the defaults apply"));
    }
    return parse(file.getPath(), text, warnings);
  }

  /** For a reload. An empty file is then a failed save, and its defaults would cut off the LAN. */
  public static Settings readAgain(File file, Consumer<String> warnings) throws ConfigException {
    String text = textOf(file);
    if (text.isBlank()) {
      throw new ConfigException(List.of(Text.printable(file + ":1: the file is empty")));
    }
    return parse(file.getPath(), text, warnings);
  }

  private static String textOf(File file) throws ConfigException {
    try {
      return TextFile.read(file, MAX_FILE_BYTES);
    } catch (IOException e) {
      throw new ConfigException(
          List.of(Text.printable("cannot read the configuration " + Text.reason(e))));
    }
  }

  public static Settings parse(String fileName, String text, Consumer<String> warnings)
      throws ConfigException {
    Diagnostics diagnostics = new Diagnostics(fileName, warnings);
    SettingsReader reader =
        new SettingsReader(UciParser.parse(text, diagnostics), folderOf(fileName), diagnostics);
    Settings settings = reader.settings();
    reader.warnOfUnknown();
    diagnostics.throwIfAnyError();
    return settings;
  }

  /** Links are followed, so that every way to the file gives the same folder. */
  private static @Nullable File folderOf(String fileName) {
    File file = new File(fileName);
    try {
      return file.getCanonicalFile().getParentFile();
    } catch (IOException e) {
      return file.getAbsoluteFile().getParentFile();
    }
  }

  private List<UciSection> sectionsOf(String type) {
    List<UciSection> matching = new ArrayList<>(sections);
    matching.removeIf(section -> !section.type().equals(type));
    return matching;
  }

  private Options openAll(String type) {
    return open(type, sectionsOf(type));
  }

  private Options open(String type, List<UciSection> some) {
    Options options = new Options(type, some, folder, diagnostics);
    opened.add(options);
    return options;
  }

  private List<Options> openEach(String type) {
    List<Options> each = new ArrayList<>();
    sectionsOf(type).forEach(section -> each.add(open(type, List.of(section))));
    return each;
  }

  /** Reading one empty section of each type shows which options it asks for. */
  private static List<String> typesWith(String option) {
    List<UciSection> empty = new ArrayList<>();
    SECTION_TYPES.forEach(type -> empty.add(new UciSection(type, "", 1, Map.of())));
    SettingsReader reader = new SettingsReader(empty, null, new Diagnostics("", warning -> {}));
    reader.settings();
    List<String> types = new ArrayList<>();
    reader.opened.stream()
        .filter(options -> options.knows(option))
        .forEach(options -> types.add(options.type()));
    return types;
  }

  private void warnOfUnknown() {
    opened.forEach(options -> options.warnOfUnknown(SettingsReader::typesWith));
    for (UciSection section : sections) {
      if (!SECTION_TYPES.contains(section.type())) {
        diagnostics.warn(
            section.line(),
            "unknown section type "
                + Diagnostics.quote(section.type())
                + "; the nearest known one is "
                + Diagnostics.quote(Spelling.nearest(section.type(), SECTION_TYPES)));
      }
    }
  }

  private Settings settings() {
    Options main = openAll("gate64");
    ServerRules servers = ServerRules.read(main, diagnostics);
    return new Settings(
        main.scriptFlag("enabled", false),
        main.scriptFlag("import_dnsmasq", true),
        listen(main),
        main.flag("localservice", true),
        main.list(
            "allow",
            new Syntax<>(
                Syntax.NETWORK.expected() + "; a domain to allow belongs under config blocking",
                Prefix::parse)),
        new Settings.Upstreams(
            servers,
            main.path("ca_file", "/etc/ssl/certs/ca-certificates.crt"),
            main.path("resolvfile", "/etc/resolv.conf"),
            main.flag("noresolv", false),
            main.flag("strict_order", false)),
        main.single("cachesize", cacheSize()).orElse(1000),
        main.flag("serve_stale", true),
        main.single("stale_first", Syntax.number(0, Integer.MAX_VALUE)).orElse(0),
        new Settings.Rebind(
            main.flag("rebind_protection", false),
            main.list("rebind_domain", Syntax.NAME),
            main.flag("rebind_localhost", false)),
        zones(main),
        main.single("leasefile", Syntax.PATH).orElse(null),
        main.paths("addnhosts"),
        main.flag("logqueries", false),
        main.single("keep_queries", Syntax.number(0, MAX_KEPT_QUERIES)).orElse(0),
        main.anchored(main.path("status_file", "/var/run/gate64/status.json")),
        dnsmasq(main),
        BlockingSections.read(
            openAll("blocking"), openEach("domain_list"), openEach("group"), diagnostics),
        Dns64Sections.read(openAll("dns64"), openEach("dns64_range"), diagnostics),
        main.given(),
        diagnostics.warnings());
  }

  private Settings.Dnsmasq dnsmasq(Options main) {
    File conf = main.single("dnsmasq_conf", Syntax.PATH).map(main::anchored).orElse(null);
    Endpoint server = main.single("dnsmasq_server", Syntax.ENDPOINT).orElse(null);
    if (conf == null && server != null) {
      diagnostics.warn(
          main.lineOf("dnsmasq_server"), "dnsmasq_server counts only with dnsmasq_conf");
    }
    return new Settings.Dnsmasq(
        conf, server, main.single("dnsmasq_copies", Syntax.PATH).map(main::anchored).orElse(null));
  }

  /** The cache takes all its memory at the start, and may have a quarter of the machine's. */
  public static int maxCacheSize() {
    long kibibytes = Text.field(TextFile.readOrEmpty(new File("/proc/meminfo")), "MemTotal");
    long fitting =
        kibibytes < 0 ? MAX_CACHE_SIZE : kibibytes * 1024 / 4 / AnswerStore.BYTES_PER_ENTRY;
    return (int) Math.min(MAX_CACHE_SIZE, fitting);
  }

  private static Syntax<Integer> cacheSize() {
    Syntax<Integer> number = Syntax.number(0, maxCacheSize());
    return new Syntax<>(
        number.expected() + "; a larger cache does not fit in memory", number.parser());
  }

  private static ListenRules listen(Options main) {
    int port = main.single("port", Syntax.number(1, 65535)).orElse(Endpoint.DNS_PORT);
    Syntax<Endpoint> address =
        new Syntax<>(
            "ADDRESS[%DEVICE][#PORT], such as 127.0.0.1#6464; a link-local address needs its %DEVICE",
            text -> Endpoint.parse(text, port).filter(endpoint -> !endpoint.lacksZone()));
    return new ListenRules(
        main.list("interface", Syntax.DEVICE),
        main.list("except_interface", Syntax.DEVICE),
        false,
        port,
        main.list("listen", address));
  }

  private ZoneRules zones(Options main) {
    Options zones = openAll("local_zones");
    return new ZoneRules(
        zones.flag("enabled", true),
        zones.list(
            "disable",
            Syntax.NAME
                .only(
                    "a built-in zone, such as 10.in-addr.arpa or home.arpa",
                    BuiltInZones.ALL::contains)
                .suggesting(BuiltInZones.ALL)),
        zones.single("nameserver", Syntax.NAME).orElse(null),
        zones.single("contact", Syntax.NAME).orElse(ResourceRecord.NOBODY),
        main.single("domain", Syntax.NAME).orElse(null),
        main.list("address", Syntax.ADDRESS_RULE),
        AliasRules.read(main, diagnostics),
        main.flag("domainneeded", false),
        main.flag("localise_queries", false));
  }
}
