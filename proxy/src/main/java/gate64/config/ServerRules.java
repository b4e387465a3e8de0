package gate64.config;

import gate64.dns.servers.ServerAddress;
import gate64.dns.text.Spelling;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.upstream.ServerGroup;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The server options, in dnsmasq's syntax.
 *
 * @param byDomain the root holds the default servers; an empty list means "use the default ones"
 * @param localDomains those that are never forwarded
 * @param setAside the default servers in clear text that stand beside an encrypted one
 */
public record ServerRules(
    Map<Name, List<ServerAddress>> byDomain,
    List<Name> localDomains,
    List<ServerAddress> setAside) {
  private static final String EXPECTED =
      "ADDRESS[%DEVICE][#PORT], tls://HOST, tls://ADDRESS[#PORT]@NAME or https://HOST/PATH[#ADDRESS,...], alone or after /DOMAIN/; or /DOMAIN/ alone; or /DOMAIN/#. A link-local address needs its %DEVICE";

  public List<ServerAddress> defaults() {
    return byDomain.getOrDefault(Name.ROOT, List.of());
  }

  /** Whether a server's name has to be looked up at the network's resolvers. */
  public boolean needsLookups() {
    for (List<ServerAddress> group : byDomain.values()) {
      for (ServerAddress server : group) {
        if (server.needsLookup()) {
          return true;
        }
      }
    }
    return false;
  }

  /** The domains that have a rule which sends them upstream. */
  public List<Name> forwardedDomains() {
    List<Name> domains = new ArrayList<>(byDomain.keySet());
    domains.remove(Name.ROOT);
    return domains;
  }

  /** As the file would have them. */
  List<String> items() {
    List<String> items = new ArrayList<>();
    defaults().forEach(server -> items.add(server.setting()));
    if (needsLookups()) {
      setAside.forEach(server -> items.add(server.setting()));
    }
    for (Name domain : forwardedDomains()) {
      List<ServerAddress> servers = byDomain.getOrDefault(domain, List.of());
      servers.forEach(server -> items.add("/" + domain + "/" + server.setting()));
      if (servers.isEmpty()) {
        items.add("/" + domain + "/#");
      }
    }
    localDomains.forEach(domain -> items.add("/" + domain + "/"));
    return items;
  }

  static ServerRules read(SectionReader section, String name) {
    Map<Name, List<ServerAddress>> byDomain = new LinkedHashMap<>();
    Set<Name> local = new LinkedHashSet<>();
    Set<ServerAddress> setAside = new LinkedHashSet<>();
    for (UciSection.Value item : section.items(name, false)) {
      String text = item.text();
      int tls = text.indexOf("://");
      int split =
          text.startsWith("/") ? text.lastIndexOf('/', tls < 0 ? text.length() : tls) + 1 : 0;
      List<Name> domains = split == 0 ? List.of(Name.ROOT) : domains(text.substring(0, split));
      String target = text.substring(split);
      ServerAddress server = ServerAddress.parse(target).orElse(null);
      boolean serverless = (target.isEmpty() || target.equals("#")) && !domains.contains(Name.ROOT);
      if (domains.isEmpty() || (server == null && !serverless)) {
        section.reject(name, item, EXPECTED + schemeHint(target));
        continue;
      }
      for (Name domain : domains) {
        if (target.isEmpty()) {
          local.add(domain);
          continue;
        }
        List<ServerAddress> group = byDomain.computeIfAbsent(domain, key -> new ArrayList<>(1));
        if (server != null && !group.contains(server)) {
          add(group, server, item.line(), section.diagnostics);
          if (domain.isRoot() && !server.isEncrypted()) {
            setAside.add(server);
          }
          section.diagnostics.noteLine(server.setting(), item.line());
        }
      }
    }
    local.removeAll(byDomain.keySet());
    setAside.removeAll(byDomain.getOrDefault(Name.ROOT, List.of()));
    return new ServerRules(byDomain, List.copyOf(local), List.copyOf(setAside));
  }

  /** The domains of /a/b/, in which # stands for the root; none if one is bad. */
  private static List<Name> domains(String slashed) {
    List<Name> domains = new ArrayList<>();
    for (String part : Text.split(slashed.substring(1, Math.max(1, slashed.length() - 1)), '/')) {
      Optional<Name> domain =
          part.equals("#") ? Optional.of(Name.ROOT) : Syntax.NAME.parser().apply(part);
      if (domain.isEmpty()) {
        return List.of();
      }
      domains.add(domain.get());
    }
    return domains;
  }

  private static void add(
      List<ServerAddress> group, ServerAddress server, int line, Diagnostics diagnostics) {
    if (!group.isEmpty() && group.get(0).isEncrypted() != server.isEncrypted()) {
      String unused = server.isEncrypted() ? Text.join(group) : server.toString();
      diagnostics.warn(
          line,
          "not using "
              + unused
              + ": beside an encrypted server, that would be a fall-back to clear text");
      if (!server.isEncrypted()) {
        return;
      }
      group.clear();
    }
    if (group.size() == ServerGroup.MAX_SERVERS) {
      diagnostics.warn(
          line,
          "not using "
              + server
              + ": the limit is "
              + ServerGroup.MAX_SERVERS
              + " servers for the same names");
    } else {
      group.add(server);
    }
  }

  private static String schemeHint(String target) {
    int end = target.indexOf("://");
    String scheme = target.substring(0, Math.max(0, end));
    return end < 0 || scheme.equalsIgnoreCase("tls") || scheme.equalsIgnoreCase("https")
        ? ""
        : Spelling.hint(scheme + "://", List.of("tls://", "https://"));
  }
}
