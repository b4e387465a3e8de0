package gate64.nat64;

import gate64.dns64.Nat64Prefix;
import gate64.text.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Reads what gate64-jool-watch writes: a line "uptime SECONDS", then for each NAT64 instance a line
 * "instance NAME NAMESPACE" and the output of "jool global display --csv".
 */
public final class JoolReport {
  static final int MAX_BYTES = 256 * 1024;
  // The watcher writes every second. An older report means that it has died.
  private static final long MAX_AGE_SECONDS = 10;

  private JoolReport() {}

  /** One finding for each instance. The uptime is -1 where it cannot be read. */
  public static List<Nat64State> parse(String text, long uptimeSeconds) {
    List<String> parts = new ArrayList<>();
    for (int start = 0, end = 0; end >= 0; start = end + 1) {
      end = text.indexOf("\ninstance ", start);
      parts.add(text.substring(start, end < 0 ? text.length() : end));
    }
    List<String> stamp = Text.words(parts.get(0));
    long writtenAt =
        stamp.size() < 2 ? -1 : Text.number(Text.before(stamp.get(1), '.'), Long.MAX_VALUE);
    if (writtenAt < 0
        || (uptimeSeconds >= 0 && Math.abs(uptimeSeconds - writtenAt) > MAX_AGE_SECONDS)) {
      return List.of(
          Nat64State.forwarder(
              "the report on Jool is out of date: gate64-jool-watch is not running"));
    }
    List<Nat64State> findings = new ArrayList<>();
    for (String instance : parts.subList(1, parts.size())) {
      findings.add(judge(instance));
    }
    return findings.isEmpty()
        ? List.of(Nat64State.forwarder("Jool has no NAT64 instance"))
        : findings;
  }

  private static Nat64State judge(String instance) {
    List<String> title = Text.words(Text.before(instance, '\n'));
    String subject =
        "Jool's instance"
            + (title.size() > 1 ? " " + title.get(1) : "")
            + (title.size() > 2 ? " in namespace " + title.get(2) : "");
    Map<String, String> fields = new HashMap<>();
    Text.forEachLine(
        instance,
        line -> fields.put(Text.before(line, ','), line.substring(line.indexOf(',') + 1).strip()));
    Nat64Prefix prefix = Nat64Prefix.parse(fields.getOrDefault("pool6", "")).orElse(null);
    if (!"true".equalsIgnoreCase(fields.get("manually-enabled"))) {
      return Nat64State.forwarder(subject + " is disabled");
    }
    return prefix == null
        ? Nat64State.forwarder(subject + " has no usable pool6")
        : Nat64State.dns64(List.of(prefix), "Jool's pool6", subject + " is running")
            .withOutsideOnly(title.size() <= 2);
  }
}
