package gate64.cli;

import com.grack.nanojson.JsonObject;
import gate64.cli.control.RunningDaemon;
import gate64.config.ConfigException;
import gate64.config.Configuration;
import gate64.config.Options;
import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.domains.Ipv4OnlyArpa;
import gate64.dns.query.Resolver;
import gate64.dns.servers.ServerAddress;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.dnssec.TrustAnchors;
import gate64.nat64.discovery.ConnectivityCheck;
import gate64.nat64.discovery.Discovery;
import gate64.nat64.discovery.PrefixInquiry;
import gate64.nat64.discovery.PrefixTrust;
import gate64.status.JsonText;
import gate64.status.JsonValue;
import gate64.system.Platform;
import gate64.system.files.FileSource;
import gate64.system.net.Interfaces;
import gate64.system.time.Clock;
import gate64.upstream.Forwarder;
import gate64.upstream.ResolvConf;
import gate64.upstream.ServerPaths;
import java.io.File;
import java.io.IOException;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** gate64 discover: RFC 7050 discovery, with its optional validation and connectivity check. */
final class DiscoverCommand {

  private final Arguments arguments;
  private final List<ServerAddress> given;
  private final List<Name> trusted;
  private final Optional<Address> checkServer;
  private final List<String> remarks = new ArrayList<>();
  private final List<Object> details = new ArrayList<>();
  private final List<Nat64Prefix> accepted = new ArrayList<>();

  DiscoverCommand(List<String> options) throws UsageException {
    arguments =
        new Arguments(
            options, "--server=", "--config=", "--name=", "--trust=", "--check?", "--json");
    given = arguments.all("--server", "ADDRESS[%DEVICE][#PORT]", ServerAddress::parse);
    trusted =
        arguments.all(
            "--trust", "a domain name", text -> Name.parse(text).filter(name -> !name.isRoot()));
    checkServer =
        arguments.one(
            "--check",
            "an IPv4 address, and not a well-known one of ipv4only.arpa (RFC 7050 section 3.2.1)",
            text ->
                Address.parse(text)
                    .filter(
                        address -> address.isIpv4() && !Ipv4OnlyArpa.ADDRESSES.contains(address)));
  }

  int run(PrintStream out, PrintStream err) throws UsageException, ConfigException, IOException {
    Settings settings =
        given.isEmpty() || arguments.has("--config")
            ? arguments.settingsOrDefaults()
            : SettingsReader.defaults();
    Name name =
        arguments
            .one("--name", "a domain name", Name::parse)
            .orElse(settings.get(Options.DISCOVERY_NAME));
    List<ServerAddress> servers = given.isEmpty() ? networkServers(settings) : given;
    Platform platform = Faults.newPlatform(line -> {}, line -> {});
    PrefixTrust trust = trustOf(settings, platform);
    Map<String, Object> result = new LinkedHashMap<>();
    result.put("name", name.toString());
    for (ServerAddress server : servers) {
      Resolver forwarder =
          Forwarder.to(
              server,
              settings.get(Options.CA_FILE),
              ServerPaths.direct(Interfaces.scan()),
              platform);
      PrefixInquiry inquiry = new PrefixInquiry(server, forwarder, platform, remarks::add);
      Discovery found = inquiry.discover(name);
      if (!found.prefixes().isEmpty()) {
        result.put("server", server.toString());
        result.put("ttl", found.ttl());
        for (Nat64Prefix prefix : found.prefixes()) {
          examine(prefix, found.addressesIn(prefix), inquiry, trust, platform.clock());
        }
        break;
      }
    }
    result.put("prefixes", Text.ofEach(accepted));
    result.put("details", details);
    result.put("remarks", remarks);
    remarks.forEach(remark -> err.println(Text.printable(remark)));
    if (arguments.has("--json")) {
      out.print(JsonText.of(result));
    } else {
      accepted.forEach(out::println);
    }
    return accepted.isEmpty() ? Main.FAILURE : Main.SUCCESS;
  }

  private List<ServerAddress> networkServers(Settings settings)
      throws IOException, UsageException, ConfigException {
    RunningDaemon daemon = arguments.daemon();
    JsonValue status = daemon.isRunning() ? daemon.status() : JsonValue.NONE;
    // Without --config, the daemon is the one that is meant, whatever file it runs with.
    boolean daemonKnows =
        status.exists()
            && (!arguments.has("--config")
                || RunningDaemon.runsWith(arguments.configFile(), status));
    List<File> files =
        daemonKnows
            ? status.get("resolv_files").texts().stream().map(File::new).toList()
            : Configuration.read(settings, FileSource.unwatched()).resolvFiles();
    List<ServerAddress> servers = ResolvConf.read(files, FileSource.unwatched());
    if (servers.isEmpty()) {
      remarks.add(
          Text.join(files)
              + (files.stream().anyMatch(File::canRead) ? " names no server" : " cannot be read")
              + "; give one with --server");
    }
    return servers;
  }

  /** Without --trust, the domains are those that the daemon would go by. */
  private @Nullable PrefixTrust trustOf(Settings settings, Platform platform)
      throws ConfigException {
    List<Name> domains = trusted.isEmpty() ? settings.get(Options.TRUST_DOMAIN) : trusted;
    if (domains.isEmpty()) {
      return null;
    }
    TrustAnchors anchors = Configuration.readAnchors(settings, FileSource.unwatched());
    ConfigException.throwIfAny(anchors.problems(), settings);
    return new PrefixTrust(domains, anchors, platform);
  }

  private void examine(
      Nat64Prefix prefix,
      List<Address> addresses,
      PrefixInquiry inquiry,
      @Nullable PrefixTrust trust,
      Clock clock)
      throws IOException {
    boolean validated = inquiry.validate(prefix, addresses, trust);
    boolean acceptable = validated || trust == null;
    Optional<Address> target =
        !acceptable || !arguments.has("--check")
            ? Optional.empty()
            : checkServer.or(() -> inquiry.findCheckServer(prefix, addresses));
    Boolean reachable = null;
    if (target.isPresent()) {
      ConnectivityCheck check = ConnectivityCheck.withPing(clock);
      acceptable = check.passes(prefix.embed(target.get()));
      String reply = "echo reply from " + target.get() + " through it";
      if (acceptable || check.complaint().isEmpty()) {
        remarks.add(prefix + (acceptable ? " works: " : " may not work: no ") + reply);
      } else {
        remarks.add(prefix + " could not be checked: " + check.complaint());
      }
      reachable = acceptable;
    }
    JsonObject detail = new JsonObject();
    detail.put("prefix", prefix.toString());
    detail.put("validated", validated);
    detail.put("reachable", reachable);
    details.add(detail);
    if (acceptable) {
      accepted.add(prefix);
    }
  }
}
