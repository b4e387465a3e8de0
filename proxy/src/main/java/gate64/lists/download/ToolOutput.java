package gate64.lists.download;

import gate64.dns.text.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** What a download tool says on its standard error: the headers of each response, and remarks. */
final class ToolOutput {
  private static final int MAX_LINE = 1024;
  private static final int MAX_VALUE = 200;

  private final StringBuilder line = new StringBuilder();
  private final Map<String, String> headers = new HashMap<>();
  private String lastLine = "";
  private boolean isNotModified;

  void add(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '\n' || c == '\r') {
        take(line.toString().strip());
        line.setLength(0);
      } else if (line.length() < MAX_LINE) {
        line.append(c);
      }
    }
  }

  private void take(String text) {
    List<String> words = Text.words(text);
    String name = Text.before(text, ':').toLowerCase(Locale.ROOT);
    // uclient-fetch shows no headers, and calls this status an error.
    if (text.startsWith("HTTP/") || text.startsWith("HTTP error")) {
      isNotModified = words.contains("304");
      headers.clear();
    } else if (List.of("etag", "last-modified", "date").contains(name)
        && text.length() > name.length() + 1
        && text.length() < MAX_VALUE) {
      headers.put(name, text.substring(name.length() + 1).strip());
    }
    lastLine = text.isEmpty() ? lastLine : text;
  }

  String lastLine() {
    return lastLine;
  }

  boolean isNotModified() {
    return isNotModified;
  }

  boolean hasShownHeaders() {
    return !headers.isEmpty();
  }

  /** The headers that ask whether this version is still the latest. */
  List<String> conditions() {
    List<String> conditions = new ArrayList<>();
    String modified = headers.get("last-modified");
    if (headers.containsKey("etag")) {
      conditions.add("If-None-Match: " + headers.get("etag"));
    }
    // RFC 9110 section 8.8.2.2: a file can change again within the second of the response.
    if (modified != null && !modified.equals(headers.get("date"))) {
      conditions.add("If-Modified-Since: " + modified);
    }
    return conditions;
  }
}
