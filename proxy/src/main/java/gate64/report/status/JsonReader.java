package gate64.report.status;

import java.text.ParseException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Reads the JSON that {@link Json} or nft writes: its numbers are whole, and its texts one line.
 */
public final class JsonReader {
  private static final int MAX_DEPTH = 24;

  private final String text;
  private int position;

  private JsonReader(String text) {
    this.text = text;
  }

  public static Map<String, Object> readObject(String text) throws ParseException {
    JsonReader reader = new JsonReader(text);
    reader.expect('{');
    return reader.members(0);
  }

  private Object value(int depth) throws ParseException {
    if (depth > MAX_DEPTH) {
      throw malformed();
    }
    if (skip('{')) {
      return members(depth + 1);
    }
    if (skip('[')) {
      List<Object> items = new ArrayList<>();
      while (!skip(']')) {
        items.add(value(depth + 1));
        skip(',');
      }
      return items;
    }
    return skip('"') ? string() : literal();
  }

  private Map<String, Object> members(int depth) throws ParseException {
    Map<String, Object> members = new LinkedHashMap<>();
    while (!skip('}')) {
      expect('"');
      String key = string();
      expect(':');
      members.put(key, value(depth));
      skip(',');
    }
    return members;
  }

  private String string() throws ParseException {
    StringBuilder string = new StringBuilder();
    try {
      for (char c; (c = text.charAt(position++)) != '"'; string.append(c)) {
        if (c == '\\' && (c = text.charAt(position++)) == 'u') {
          c = (char) Integer.parseInt(text, position, position += 4, 16);
        }
      }
    } catch (IndexOutOfBoundsException | NumberFormatException e) {
      throw malformed();
    }
    return string.toString();
  }

  private Object literal() throws ParseException {
    int start = position;
    while (position < text.length() && ",]} \n".indexOf(text.charAt(position)) < 0) {
      position++;
    }
    String word = text.substring(start, position);
    try {
      return switch (word) {
        case "null" -> Json.NULL;
        case "true", "false" -> Boolean.valueOf(word);
        default -> Long.valueOf(word);
      };
    } catch (NumberFormatException e) {
      throw malformed();
    }
  }

  private boolean skip(char mark) {
    while (position < text.length() && text.charAt(position) <= ' ') {
      position++;
    }
    boolean found = position < text.length() && text.charAt(position) == mark;
    position += found ? 1 : 0;
    return found;
  }

  private void expect(char mark) throws ParseException {
    if (!skip(mark)) {
      throw malformed();
    }
  }

  private ParseException malformed() {
    return new ParseException("malformed JSON at character " + position, position);
  }
}
