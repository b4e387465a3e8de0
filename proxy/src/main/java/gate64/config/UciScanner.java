package gate64.config;

import org.jspecify.annotations.Nullable;

/** Cuts UCI text into words exactly as libuci does, and warns where that would lose text. */
final class UciScanner {
  private static final char END = '\n';

  private final String text;
  private final Diagnostics diagnostics;
  private int position;
  private int line = 1;

  UciScanner(String text, Diagnostics diagnostics) {
    this.text = text;
    this.diagnostics = diagnostics;
  }

  int line() {
    return line;
  }

  /** The index of the first character that has not been read. */
  int position() {
    return Math.min(position, text.length());
  }

  private char peek(int ahead) {
    return position + ahead < text.length() ? text.charAt(position + ahead) : END;
  }

  private char take() {
    char c = peek(0);
    position++;
    line += c == '\n' && position <= text.length() ? 1 : 0;
    return c;
  }

  private static boolean isBlank(char c) {
    return c == ' ' || c == '\t' || c == '\r' || c == '\f' || c == 0x0b;
  }

  private void skipBlanks() {
    while (isBlank(peek(0))) {
      position++;
    }
  }

  private String restOfLine() {
    int start = position;
    while (peek(0) != END) {
      position++;
    }
    return start < text.length() ? text.substring(start, position).strip() : "";
  }

  /** The first word of the next statement, which is never quoted; null at the end of the text. */
  @Nullable String keyword() {
    for (; position < text.length(); take()) {
      skipBlanks();
      int start = position;
      while (peek(0) != END && !isBlank(peek(0)) && text.charAt(start) != '#') {
        position++;
      }
      if (position > start) {
        return text.substring(start, position);
      }
      restOfLine();
    }
    return null;
  }

  /** Whether a semicolon is all that remains of the line. */
  boolean atTrailingSemicolon() {
    skipBlanks();
    int ahead = 1;
    while (isBlank(peek(ahead))) {
      ahead++;
    }
    return peek(0) == ';' && peek(ahead) == END;
  }

  /** The next argument; empty if the statement has no more. */
  String argument() throws ConfigException {
    skipBlanks();
    if (peek(0) == ';') {
      position++;
      return "";
    }
    int start = position;
    StringBuilder word = new StringBuilder();
    while (peek(0) != END && !isBlank(peek(0))) {
      char c = peek(0);
      if (c == '#' || c == ';') {
        endWord(word, position - start);
        break;
      }
      take();
      if (c == '\'' || c == '"') {
        quoted(c, word);
      } else if (c != '\\') {
        word.append(c);
      } else {
        escaped(word);
      }
    }
    return word.toString();
  }

  /** libuci ends a word in place. If no quote made it shorter, that overwrites the semicolon. */
  private void endWord(StringBuilder word, int sourceLength) {
    char mark = peek(0);
    boolean bare = word.length() == sourceLength;
    if (mark == '#' || bare) {
      String dropped = restOfLine();
      boolean looksLikeValue = dropped.length() > 1 && (mark == ';' || !isBlank(dropped.charAt(1)));
      if (sourceLength > 0 && looksLikeValue) {
        String advice =
            mark == '#' ? "put the whole value in quotes" : "put each statement on its own line";
        diagnostics.warn(
            line,
            "UCI drops "
                + Diagnostics.quote(dropped)
                + " after "
                + Diagnostics.quote(word.toString())
                + "; "
                + advice);
      }
    }
  }

  private void quoted(char quote, StringBuilder word) throws ConfigException {
    int opened = line;
    while (position < text.length()) {
      char c = take();
      if (c == quote) {
        return;
      } else if (c == '\\' && quote == '"') {
        escaped(word);
      } else {
        word.append(c);
      }
    }
    throw diagnostics.fatal(opened, "the quote " + quote + " that opens here is never closed");
  }

  private void escaped(StringBuilder word) {
    if (peek(0) == '\r' && peek(1) == END) {
      position++;
    }
    char c = take();
    if (c != END) {
      word.append(c);
    }
  }
}
