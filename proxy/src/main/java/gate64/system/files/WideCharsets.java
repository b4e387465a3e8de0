package gate64.system.files;

import java.nio.charset.Charset;

/**
 * The encodings that Java 17 has no constants for. A native image cannot find them by name, so it
 * initializes this class while it is built.
 */
final class WideCharsets {
  static final Charset UTF_32BE = Charset.forName("UTF-32BE");
  static final Charset UTF_32LE = Charset.forName("UTF-32LE");

  private WideCharsets() {}
}
