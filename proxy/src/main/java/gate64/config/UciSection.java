package gate64.config;

import java.util.List;
import java.util.Map;

/** One section of a UCI file. An anonymous one has an empty name. */
record UciSection(String type, String name, int line, Map<String, List<Value>> options) {
  /** One value of an option or list, and where its statement starts and ends in the text. */
  record Value(String text, int line, int start, int end) {
    Value withText(String other) {
      return new Value(other, line, start, end);
    }
  }
}
