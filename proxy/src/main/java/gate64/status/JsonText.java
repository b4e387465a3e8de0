package gate64.status;

import com.grack.nanojson.JsonWriter;
import gate64.dns.text.Text;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** JSON in printable ASCII, so that a name from the network cannot steer a terminal. */
public final class JsonText {
  private JsonText() {}

  /** Indented, and with a final newline. */
  public static String of(Map<String, ?> object) {
    StringBuilder text = new StringBuilder();
    Text.forEachLine(
        JsonWriter.indent("  ").string().object(object).done(),
        line -> text.append(Text.printable(spaced(line))).append('\n'));
    return text.toString();
  }

  /** Scripts on a router without jq grep for "key": value, and nanojson writes no space there. */
  private static String spaced(String line) {
    int keyEnd = line.indexOf('"', line.indexOf('"') + 1);
    return keyEnd > 0 && line.startsWith(":", keyEnd + 1) && line.charAt(keyEnd - 1) != '\\'
        ? line.substring(0, keyEnd + 2) + " " + line.substring(keyEnd + 2)
        : line;
  }

  public static String onOneLine(@Nullable Object value) {
    return Text.printable(JsonWriter.string(value));
  }

  /**
   * Items of an array that are text already, with commas between them. nanojson writes a number as
   * its toString.
   */
  public static final class Numbers extends AtomicInteger {
    private static final long serialVersionUID = 1;
    private final String text;

    public Numbers(String text) {
      this.text = text;
    }

    @Override
    public String toString() {
      return text;
    }
  }
}
