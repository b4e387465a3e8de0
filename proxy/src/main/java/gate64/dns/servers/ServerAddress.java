package gate64.dns.servers;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.text.Text;
import gate64.dns.text.Urls;
import gate64.dns.wire.Name;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Where an upstream server is, and how it is spoken to.
 *
 * @param endpoints one for a server in clear text; none for one whose host has to be looked up
 * @param host the name or address in its certificate; empty for clear text
 * @param path of its URL; empty unless it speaks DNS over HTTPS
 */
public record ServerAddress(List<Endpoint> endpoints, String host, int port, String path) {
  public static final int MAX_ENDPOINTS = 8;

  private static final String TLS = "tls://";
  private static final String HTTPS = "https://";
  private static final int TLS_PORT = 853;
  private static final int HTTPS_PORT = 443;
  private static final int MAX_PATH = 512;
  // The end of a URI template (RFC 8484 section 4.1), which a POST does without.
  private static final String TEMPLATE = "{?dns}";

  /** A server in clear text. */
  public ServerAddress(Endpoint endpoint) {
    this(List.of(endpoint), "", endpoint.port(), "");
  }

  /**
   * Reads ADDRESS[%ZONE][#PORT], tls://ADDRESS[%ZONE][#PORT]@NAME, tls://HOST[:PORT][#ADDRESSES] or
   * https://HOST[:PORT]/PATH[#ADDRESSES].
   */
  public static Optional<ServerAddress> parse(String text) {
    if (hasScheme(text, HTTPS)) {
      String url = text.substring(HTTPS.length());
      String target = Text.before(url, '#');
      String authority = Text.before(target, '/');
      String path = target.substring(authority.length());
      path = path.endsWith(TEMPLATE) ? path.substring(0, path.length() - TEMPLATE.length()) : path;
      return isPath(path)
          ? named(authority, HTTPS_PORT, path, url.substring(target.length()))
          : Optional.empty();
    }
    if (!hasScheme(text, TLS)) {
      return endpoint(text, Endpoint.DNS_PORT).map(ServerAddress::new);
    }
    String rest = text.substring(TLS.length());
    String before = Text.before(rest, '@');
    if (!before.equals(rest)) {
      Name name = Name.parse(rest.substring(before.length() + 1)).orElse(Name.ROOT);
      return endpoint(before, TLS_PORT)
          .filter(any -> !name.isRoot())
          .map(
              endpoint ->
                  new ServerAddress(List.of(endpoint), name.toString(), endpoint.port(), ""));
    }
    String given = Text.before(rest, '#');
    String fragment = rest.substring(given.length());
    String authority =
        given.contains(":") && Address.parse(given).isPresent() ? "[" + given + "]" : given;
    // As after an address, a number there is the port.
    return fragment.length() > 1 && Text.number(fragment.substring(1), 65535) >= 0
        ? named(authority + ":" + fragment.substring(1), TLS_PORT, "", "")
        : named(authority, TLS_PORT, "", fragment);
  }

  private static boolean hasScheme(String text, String scheme) {
    return text.regionMatches(true, 0, scheme, 0, scheme.length());
  }

  private static Optional<Endpoint> endpoint(String text, int port) {
    return Endpoint.parse(text, port).filter(endpoint -> !endpoint.lacksZone());
  }

  private static boolean isPath(String path) {
    for (int i = 0; i < path.length(); i++) {
      if (path.charAt(i) <= ' '
          || path.charAt(i) > '~'
          || "\"<>\\^`{|}".indexOf(path.charAt(i)) >= 0) {
        return false;
      }
    }
    return !path.isEmpty() && path.length() <= MAX_PATH;
  }

  private static Optional<ServerAddress> named(
      String authority, int defaultPort, String path, String fragment) {
    int colon = authority.lastIndexOf(':');
    boolean hasPort = colon > authority.lastIndexOf(']');
    String host = hasPort ? authority.substring(0, colon) : authority;
    int port = hasPort ? (int) Text.number(authority.substring(colon + 1), 65535) : defaultPort;
    boolean bracketed = host.startsWith("[") && host.endsWith("]");
    String bare = bracketed ? host.substring(1, host.length() - 1) : host;
    Address literal = bracketed == bare.contains(":") ? Address.parse(bare).orElse(null) : null;
    if (port <= 0 || (literal == null && !isHostName(host))) {
      return Optional.empty();
    }
    List<String> given =
        !fragment.isEmpty()
            ? Text.split(fragment.substring(1), ',')
            : literal == null ? List.of() : List.of(bare);
    List<Endpoint> endpoints = new ArrayList<>();
    for (String text : given) {
      endpoint(text + "#" + port, port).ifPresent(endpoints::add);
    }
    return endpoints.size() == given.size() && given.size() <= MAX_ENDPOINTS
        ? Optional.of(
            new ServerAddress(
                endpoints, (literal == null ? Name.of(host) : literal).toString(), port, path))
        : Optional.empty();
  }

  /** A last label of digits would be a mistyped address. */
  private static boolean isHostName(String text) {
    String name = Name.parse(text).orElse(Name.ROOT).toString();
    String last = name.substring(name.lastIndexOf('.') + 1);
    return !last.isEmpty() && !Character.isDigit(last.charAt(0));
  }

  public boolean isEncrypted() {
    return !host.isEmpty();
  }

  public boolean isHttps() {
    return !path.isEmpty();
  }

  public boolean needsLookup() {
    return endpoints.isEmpty();
  }

  /** Its first address. */
  public Endpoint endpoint() {
    return endpoints.get(0);
  }

  /** The same server at one of its addresses. */
  public ServerAddress at(Endpoint endpoint) {
    return new ServerAddress(List.of(endpoint), host, port, path);
  }

  /** The host and port, as a URL has them. */
  public String authority() {
    return (host.contains(":") ? "[" + host + "]" : host)
        + (port == (isHttps() ? HTTPS_PORT : TLS_PORT) ? "" : ":" + port);
  }

  /** As the configuration has it. Only that may show an account. */
  public String setting() {
    if (!isEncrypted()) {
      return endpoint().toString();
    }
    if (!isHttps() && endpoints.size() == 1 && Address.parse(host).isEmpty()) {
      return TLS + endpoint() + "@" + host;
    }
    List<String> addresses = new ArrayList<>();
    endpoints.forEach(endpoint -> addresses.add(Text.before(endpoint.toString(), '#')));
    String fragment =
        addresses.isEmpty() || addresses.equals(List.of(host))
            ? ""
            : "#" + String.join(",", addresses);
    return (isHttps() ? HTTPS : TLS) + authority() + path + fragment;
  }

  /** The text, with the part of the server's name hidden that can identify an account. */
  public String withoutAccount(String text) {
    return isEncrypted() ? text.replace(host, Urls.withoutAccount(host)) : text;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof ServerAddress that
        && endpoints.equals(that.endpoints)
        && host.equals(that.host)
        && port == that.port
        && path.equals(that.path);
  }

  @Override
  public int hashCode() {
    return needsLookup() ? host.hashCode() : endpoint().hashCode();
  }

  /** Without what can identify an account, in the path or in the name. */
  @Override
  public String toString() {
    return withoutAccount(isHttps() ? Urls.withoutKeys(HTTPS + authority() + path) : setting());
  }
}
