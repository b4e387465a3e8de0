package gate64.lists.format;

import gate64.dns.text.Text;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The lines of a response policy zone. Only rules about the name asked can be used. */
final class RpzRecords {
  private static final List<String> DENIALS =
      List.of("cname .", "cname *.", "cname rpz-drop.", "a 0.0.0.0", "a 127.0.0.1", "aaaa ::");
  private static final List<String> OTHER_TRIGGERS =
      List.of(".rpz-ip", ".rpz-nsip", ".rpz-nsdname", ".rpz-client-ip");

  // Both are empty, or have a dot at each end.
  private String origin = "";
  private String apex = "";
  private boolean inSoa;

  /** Whether the line belongs to an SOA record that began on an earlier one. */
  boolean continues(String line) {
    // Should the bracket be missing, the first line that is no number or bracket ends it.
    inSoa &= Text.before(line, ';').indexOf('.') < 0;
    boolean continues = inSoa;
    inSoa &= Text.before(line, ';').indexOf(')') < 0;
    return continues;
  }

  /** Whether this is one of the lines with which a zone starts. */
  boolean takesAsHeader(String line, List<String> words) {
    String first = words.get(0).toLowerCase(Locale.ROOT);
    if (first.equals("$origin")) {
      origin = words.get(1).equals(".") ? "" : "." + absolute(words.get(1));
      apex = apex.isEmpty() ? origin : apex;
      return true;
    }
    int type =
        first.equals("soa") || (first.equals("ns") && words.size() == 2) ? 0 : typeIndex(words);
    if (words.get(type).equalsIgnoreCase("soa")) {
      boolean namesApex = type > 0 && !first.equals("@") && !isTtlOrClass(first);
      apex = namesApex ? "." + absolute(first) : apex;
      String record = Text.before(line, ';');
      inSoa = record.indexOf('(') >= 0 && record.indexOf(')') < 0;
      return true;
    }
    return first.equals("$ttl") || words.get(type).equalsIgnoreCase("ns");
  }

  /** Null if the record is no rule that can be used. */
  @Nullable ListRule rule(List<String> words) {
    int type = typeIndex(words);
    if (words.size() != type + 2 || isTtlOrClass(words.get(0))) {
      return null;
    }
    String action = words.get(type) + " " + Text.before(words.get(type + 1), ';');
    action = action.toLowerCase(Locale.ROOT);
    boolean isException = action.equals("cname rpz-passthru.");
    String owner = absolute(words.get(0));
    boolean inZone = !apex.isEmpty() && owner.endsWith(apex);
    owner = owner.substring(0, owner.length() - (inZone ? apex.length() : 1));
    for (String trigger : OTHER_TRIGGERS) {
      if (owner.endsWith(trigger)) {
        return null;
      }
    }
    if (!isException && !DENIALS.contains(action)) {
      return null;
    }
    return owner.startsWith("*.")
        ? ListRule.of(owner.substring(2), ListRule.BELOW, isException)
        : ListRule.of(owner, ListRule.ITSELF, isException);
  }

  private String absolute(String name) {
    String ending = name.endsWith(".") ? "" : origin.isEmpty() ? "." : origin;
    return name.toLowerCase(Locale.ROOT) + ending;
  }

  private static int typeIndex(List<String> words) {
    int index = 1;
    while (index < words.size() - 1 && isTtlOrClass(words.get(index))) {
      index++;
    }
    return index;
  }

  private static boolean isTtlOrClass(String word) {
    return word.equalsIgnoreCase("in")
        || (Character.isDigit(word.charAt(0)) && word.indexOf('.') < 0);
  }
}
