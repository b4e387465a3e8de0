package gate64.config;

import gate64.dns.text.Text;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;

/** Collects what is wrong with a file, so that the user sees it all at once. */
final class Diagnostics {
  private static final int MAX_LINES = 50;
  private static final int MAX_QUOTED = 120;

  private final String file;
  private final List<String> errors = new ArrayList<>();
  private final Consumer<String> warnings;
  private final List<String> warned = new ArrayList<>();

  Diagnostics(String file, Consumer<String> warnings) {
    this.file = file;
    this.warnings = warnings;
  }

  static String quote(String value) {
    String text = value.contains("://") ? withoutKeys(value) : value;
    return "'" + (text.length() > MAX_QUOTED ? text.substring(0, MAX_QUOTED) + "..." : text) + "'";
  }

  /**
   * Hides a URL's user, path and query, since each can hold a key, and messages reach the log and
   * the status. The scheme may be mistyped or missing.
   */
  static String withoutKeys(String url) {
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

  void error(int line, String message) {
    if (errors.size() < MAX_LINES) {
      errors.add(Text.printable(file + ":" + line + ": " + message));
    }
  }

  void warn(int line, String message) {
    if (warned.size() < MAX_LINES) {
      String warning = Text.printable(file + ":" + line + ": warning: " + message);
      warned.add(warning);
      warnings.accept(warning);
    }
  }

  /** It grows while the file is read. */
  List<String> warnings() {
    return Collections.unmodifiableList(warned);
  }

  /** An error after which reading cannot go on. */
  ConfigException fatal(int line, String message) {
    error(line, message);
    return new ConfigException(errors);
  }

  void throwIfAnyError() throws ConfigException {
    if (!errors.isEmpty()) {
      throw new ConfigException(errors);
    }
  }
}
