package gate64.nat64.translator;

import gate64.dns.text.Text;
import gate64.system.files.FileFormat;
import gate64.system.net.RouteTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What gate64-jool-watch writes. It begins with the lines "uptime SECONDS", "version 2", and one of
 * "module absent", "error TEXT" and "hidden COUNT". A part for each {@link JoolInstance} follows.
 */
final class JoolReport {
  static final FileFormat<JoolReport> FORMAT =
      FileFormat.ofText("Jool report", FileFormat.Writing.ATOMIC, 256 * 1024, JoolReport::parse);

  // The watcher renews its report more often than this, so it has died.
  private static final long MAX_AGE_SECONDS = 10;
  private static final String INSTANCE = "\ninstance ";

  private final Map<String, String> header = new HashMap<>();
  private final List<JoolInstance> instances = new ArrayList<>();
  private final long writtenAt;

  private JoolReport(String text) {
    int start = text.indexOf(INSTANCE);
    Text.forEachLine(
        start < 0 ? text : text.substring(0, start),
        line -> header.put(Text.before(line, ' '), line.substring(line.indexOf(' ') + 1).strip()));
    writtenAt = Text.number(Text.before(header.getOrDefault("uptime", ""), '.'), Long.MAX_VALUE);
    while (start >= 0) {
      int end = text.indexOf(INSTANCE, start + 1);
      String part = text.substring(start + INSTANCE.length(), end < 0 ? text.length() : end);
      instances.add(new JoolInstance(part));
      start = end;
    }
  }

  static JoolReport parse(String text) {
    return new JoolReport(text);
  }

  boolean isValid() {
    return writtenAt >= 0;
  }

  /** The uptime is -1 where it cannot be read. */
  boolean isCurrent(long uptimeSeconds) {
    return isValid()
        && (uptimeSeconds < 0 || Math.abs(uptimeSeconds - writtenAt) <= MAX_AGE_SECONDS);
  }

  boolean lacksModule() {
    return header.containsKey("module");
  }

  /** One finding for each instance, or the reason why there is none. */
  List<Nat64State> findings(Kernel kernel, RouteTable routes) {
    List<Nat64State> findings = new ArrayList<>();
    for (JoolInstance instance : instances) {
      findings.add(instance.judge(kernel, routes));
    }
    String obstacle = obstacle();
    if (obstacle != null || findings.isEmpty()) {
      findings.add(
          Nat64State.forwarder(obstacle != null ? obstacle : "Jool has no NAT64 instance"));
    }
    return findings;
  }

  private @Nullable String obstacle() {
    if (header.containsKey("error")) {
      return "gate64-jool-watch cannot ask Jool: " + header.get("error");
    }
    return Text.number(header.getOrDefault("hidden", ""), Long.MAX_VALUE) > 0
        ? "Jool has an instance in a namespace that 'ip netns' does not list, or that gate64-jool-watch may not enter"
        : null;
  }
}
