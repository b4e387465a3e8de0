package gate64.report.status;

import gate64.dns.text.Text;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/**
 * Writes JSON in ASCII. Maps, collections, numbers and booleans are themselves; the rest is text.
 */
public final class Json {
  public static final Object NULL = new Object();

  /** Text that is JSON already. */
  public record Verbatim(String text) {}

  private Json() {}

  public static String write(Object value) {
    StringBuilder out = new StringBuilder(4096);
    write(value, "\n", out);
    return out.append('\n').toString();
  }

  /** On one line. */
  public static String writeLine(Object value) {
    List<String> lines = Text.split(write(value), '\n');
    lines.replaceAll(String::strip);
    return String.join("", lines);
  }

  private static void write(Object value, String newline, StringBuilder out) {
    String separator = "";
    if (value instanceof Map<?, ?> map) {
      String inner = newline + "  ";
      out.append('{');
      for (Map.Entry<?, ?> entry : map.entrySet()) {
        string(entry.getKey().toString(), out.append(separator).append(inner));
        write(entry.getValue(), inner, out.append(": "));
        separator = ",";
      }
      out.append(map.isEmpty() ? "" : newline).append('}');
    } else if (value instanceof Collection<?> items) {
      String inner = newline + "  ";
      out.append('[');
      for (Object item : items) {
        write(item, inner, out.append(separator).append(inner));
        separator = ",";
      }
      out.append(items.isEmpty() ? "" : newline).append(']');
    } else if (value instanceof Verbatim verbatim) {
      out.append(verbatim.text());
    } else if (value == NULL || value instanceof Number || value instanceof Boolean) {
      out.append(value == NULL ? "null" : value);
    } else {
      string(value.toString(), out);
    }
  }

  public static void string(String text, StringBuilder out) {
    out.append('"');
    out.append(
        needsNoEscape(text)
            ? text
            : Text.printable(text.replace("\\", "\\\\").replace("\"", "\\\"")));
    out.append('"');
  }

  private static boolean needsNoEscape(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c < ' ' || c > '~' || c == '"' || c == '\\') {
        return false;
      }
    }
    return true;
  }
}
