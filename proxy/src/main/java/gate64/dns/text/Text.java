package gate64.dns.text;

import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.Consumer;

/** Small text helpers, in place of regular expressions, which cost the daemon memory. */
public final class Text {
  private Text() {}

  /** Splits at every separator, and keeps empty parts. */
  public static List<String> split(String text, char separator) {
    List<String> parts = new ArrayList<>();
    int start = 0;
    for (int end; (end = text.indexOf(separator, start)) >= 0; start = end + 1) {
      parts.add(text.substring(start, end));
    }
    parts.add(text.substring(start));
    return parts;
  }

  /** Hands over one line at a time, so that a large file is never held twice. */
  public static void forEachLine(String text, Consumer<String> action) {
    for (int start = 0; start < text.length(); ) {
      int end = text.indexOf('\n', start);
      end = end < 0 ? text.length() : end;
      action.accept(text.substring(start, end));
      start = end + 1;
    }
  }

  public static List<String> words(String line) {
    List<String> words = new ArrayList<>();
    int start = 0;
    for (int i = 0; i <= line.length(); i++) {
      if (i == line.length() || line.charAt(i) <= ' ' || line.charAt(i) == '\u00a0') {
        if (i > start) {
          words.add(line.substring(start, i));
        }
        start = i + 1;
      }
    }
    return words;
  }

  /** The text up to the mark, or all of it. */
  public static String before(String text, char mark) {
    int at = text.indexOf(mark);
    return at < 0 ? text : text.substring(0, at);
  }

  /** A decimal number from 0 to max, or -1. */
  public static long number(String text, long max) {
    long value = text.isEmpty() || text.length() > 18 ? -1 : 0;
    for (int i = 0; i < text.length() && value >= 0; i++) {
      char c = text.charAt(i);
      value = c >= '0' && c <= '9' ? value * 10 + c - '0' : -1;
    }
    return value <= max ? value : -1;
  }

  /** A figure such as VmRSS from a text in the form of /proc/meminfo, or -1. */
  public static long field(String text, String name) {
    String label = name.concat(":");
    int at = text.indexOf(label);
    while (at > 0 && text.charAt(at - 1) != '\n') {
      at = text.indexOf(label, at + 1);
    }
    int end = at < 0 ? -1 : text.indexOf('\n', at);
    return end < 0
        ? -1
        : number(before(text.substring(at + label.length(), end).strip(), ' '), Long.MAX_VALUE);
  }

  public static String join(Collection<?> items) {
    StringJoiner joined = new StringJoiner(", ");
    for (Object item : items) {
      joined.add(item.toString());
    }
    return joined.toString();
  }

  /** Escapes all but printable ASCII, so that text cannot forge a log line or steer a terminal. */
  public static String printable(String text) {
    int plain = 0;
    while (plain < text.length() && isPrintable(text.charAt(plain))) {
      plain++;
    }
    if (plain == text.length()) {
      return text;
    }
    StringBuilder safe = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (isPrintable(c)) {
        safe.append(c);
      } else {
        safe.append("\\u").append(Integer.toHexString(0x10000 | c), 1, 5);
      }
    }
    return safe.toString();
  }

  private static boolean isPrintable(char c) {
    return c >= ' ' && c <= '~';
  }

  /** What went wrong, in the exception's own words. A file's failure comes as "FILE (CAUSE)". */
  public static String reason(Throwable error) {
    if (error instanceof FileSystemException failure && failure.getFile() != null) {
      return failure.getFile() + " (" + causeOf(failure) + ")";
    }
    String message = error.getMessage();
    return message == null ? error.toString() : message;
  }

  /** NIO gives the commonest causes as the exception's type, without words. */
  private static String causeOf(FileSystemException failure) {
    if (failure instanceof NoSuchFileException) {
      return "No such file or directory";
    }
    return failure instanceof AccessDeniedException
        ? "Permission denied"
        : Objects.requireNonNullElse(failure.getReason(), "File exists");
  }

  /** Each item as text. */
  public static List<String> ofEach(Collection<?> items) {
    List<String> texts = new ArrayList<>(items.size());
    for (Object item : items) {
      texts.add(item.toString());
    }
    return texts;
  }
}
