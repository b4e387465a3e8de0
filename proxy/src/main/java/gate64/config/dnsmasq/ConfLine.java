package gate64.config.dnsmasq;

import gate64.dns.domains.DomainSet;
import gate64.dns.text.Text;
import java.io.File;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One directive in dnsmasq's syntax.
 *
 * @param value all after the equals sign, without its quotes
 * @param fields the value cut at the commas that are not quoted
 * @param moreDomains those of the later lines that are the same but for their domains
 */
record ConfLine(
    File file,
    int number,
    String name,
    String value,
    List<String> fields,
    DomainSet.@Nullable Part moreDomains) {
  // OpenWrt's service marks what it has changed in dnsmasq's file, so the owner's set-up stays
  // known.
  static final String CLOSED = " # closed by gate64";
  static final String SET_ASIDE = "# set aside by gate64: server=";

  private static final String ESCAPED = "\"\\tnbre";
  private static final String UNESCAPED = "\"\\\t\n\b\r\033";
  // Stand-ins for the quoted characters that would otherwise be cut at or stripped.
  private static final char QUOTED_COMMA = '\ue000';
  private static final char QUOTED_SPACE = '\ue001';

  /** Null for a line that holds nothing. One whose quote is never closed gets the name ". */
  static @Nullable ConfLine parse(File file, int number, String text) {
    if (text.endsWith(CLOSED)) {
      return new ConfLine(file, number, CLOSED, "", List.of(), null);
    }
    if (text.startsWith(SET_ASIDE)) {
      return new ConfLine(
          file, number, "server", text.substring(SET_ASIDE.length()), List.of(SET_ASIDE), null);
    }
    String line = unquoted(text).strip();
    if (line.isEmpty()) {
      return null;
    }
    int equals = line.indexOf('=');
    String value = equals < 0 ? "" : line.substring(equals + 1).strip();
    List<String> fields = Text.split(value, ',');
    for (int i = 0; i < fields.size(); i++) {
      fields.set(i, restored(fields.get(i).strip()));
    }
    return new ConfLine(
        file, number, Text.before(line, '=').strip(), restored(value), fields, null);
  }

  /** The option of gate64's that names dnsmasq's main file. */
  static ConfLine origin(File mainFile) {
    return new ConfLine(mainFile, 0, "dnsmasq_conf", "", List.of(), null);
  }

  ConfLine alsoFor(DomainSet.Part domains) {
    return new ConfLine(file, number, name, value, fields, domains);
  }

  private static String unquoted(String text) {
    if (text.indexOf('"') < 0 && text.indexOf('#') < 0) {
      return text;
    }
    StringBuilder line = new StringBuilder(text.length());
    boolean quoted = false;
    boolean afterSpace = true;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '"') {
        quoted = !quoted;
      } else if (quoted) {
        int escape = c == '\\' && i + 1 < text.length() ? ESCAPED.indexOf(text.charAt(i + 1)) : -1;
        i += escape < 0 ? 0 : 1;
        line.append(
            escape >= 0
                ? UNESCAPED.charAt(escape)
                : c == ',' ? QUOTED_COMMA : c == ' ' ? QUOTED_SPACE : c);
      } else if (c == '#' && afterSpace) {
        break;
      } else {
        line.append(c);
        afterSpace = c <= ' ';
      }
    }
    return quoted ? "\"" : line.toString();
  }

  private static String restored(String text) {
    return text.replace(QUOTED_COMMA, ',').replace(QUOTED_SPACE, ' ');
  }

  /** Whether it is a server line of the owner's that dnsmasq no longer has. */
  boolean isSetAside() {
    return field(0).equals(SET_ASIDE);
  }

  /** Empty where there are fewer. */
  String field(int index) {
    return index < fields.size() ? fields.get(index) : "";
  }

  /** The domains of /a/b/REST; without slashes, all names. As in dnsmasq, /a is the domain a. */
  List<String> domains() {
    if (!value.startsWith("/")) {
      return List.of("#");
    }
    int end = value.lastIndexOf('/');
    return Text.split(value.substring(1, end > 0 ? end : value.length()), '/');
  }

  /** What follows the domains. */
  String afterDomains() {
    return value.startsWith("/") ? value.substring(value.lastIndexOf('/') + 1) : value;
  }

  String where() {
    return number == 0 ? file.getPath() : file + ":" + number;
  }
}
