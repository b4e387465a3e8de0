package gate64.dns.text;

import java.util.List;

/** Hides the parts of a URL that can hold a key: its user, its path and its query. */
public final class Urls {
  // The labels by which providers name their public resolvers.
  private static final List<String> USUAL_LABELS =
      Text.words(
          "dns doh dot one ns resolver public anycast freedns family security adblock base all unfiltered");

  private Urls() {}

  /** The scheme may be mistyped or missing. */
  public static String withoutKeys(String url) {
    String bare = Text.before(url, '?');
    int colon = bare.indexOf(":/");
    int start = colon < 0 ? 0 : colon + (bare.startsWith("://", colon) ? 3 : 2);
    String scheme = bare.substring(0, start);
    String host = Text.before(bare.substring(start), '/');
    String rest = url.substring(start + host.length());
    // Before the @ of a tls:// server, or of one that is no URL, stands its address.
    boolean hasUser =
        host.contains("@") && !scheme.endsWith("tls://") && !(scheme + rest).isEmpty();
    return scheme
        + (hasUser ? "..." + host.substring(host.lastIndexOf('@')) : host)
        + (rest.length() > 1 ? "/..." : rest);
  }

  /** The name in a server's URL, even in one that is mistyped. */
  public static String hostIn(String url) {
    String rest = url.substring(url.indexOf(":/") + 2);
    String authority = Text.before(rest.startsWith("/") ? rest.substring(1) : rest, '/');
    return Text.before(Text.before(authority.substring(authority.lastIndexOf('@') + 1), '#'), ':');
  }

  /** Providers put an account before their domain, as in abc123.dns.nextdns.io. */
  public static String withoutAccount(String host) {
    List<String> labels = Text.split(host, '.');
    boolean isAddress = Text.number(labels.get(labels.size() - 1), 255) >= 0;
    for (int i = isAddress ? -1 : labels.size() - 3; i >= 0; i--) {
      if (!isUsual(labels.get(i))) {
        return "..." + String.join(".", labels.subList(i + 1, labels.size()));
      }
    }
    return host;
  }

  /** A usual word may have a short number, as in dns11.quad9.net. */
  private static boolean isUsual(String label) {
    for (String word : USUAL_LABELS) {
      if (label.equals(word)
          || (label.startsWith(word) && Text.number(label.substring(word.length()), 99) >= 0)) {
        return true;
      }
    }
    return false;
  }

  /** For another program's message, which may quote any piece of a URL. */
  public static String withoutKeysIn(String message) {
    List<String> words = Text.words(message);
    words.replaceAll(
        word -> word.contains("/") || word.contains("?") || word.contains("@") ? "..." : word);
    return String.join(" ", words);
  }
}
