package gate64.dns.text;

import java.util.List;

/** Hides the parts of a URL that can hold a key: its user, its path and its query. */
public final class Urls {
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

  /** For another program's message, which may quote any piece of a URL. */
  public static String withoutKeysIn(String message) {
    List<String> words = Text.words(message);
    words.replaceAll(
        word -> word.contains("/") || word.contains("?") || word.contains("@") ? "..." : word);
    return String.join(" ", words);
  }
}
