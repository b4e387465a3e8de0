package gate64.server;

import gate64.dns.address.Endpoint;
import gate64.dns.text.Spelling;
import gate64.dns.text.Text;
import gate64.status.Problem;
import gate64.system.files.TextFile;
import gate64.system.net.Interfaces;
import java.io.File;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Puts into words which of the configured devices the machine lacks. */
final class MissingDevices {
  // The .deb's file names both, and a Pi is connected through either.
  private static final List<String> WIRED_OR_WIRELESS = List.of("eth0", "wlan0");

  private MissingDevices() {}

  static List<Problem> problems(ListenRules rules, Interfaces interfaces) {
    Set<String> awaited = new LinkedHashSet<>(rules.devices());
    for (Endpoint endpoint : rules.addresses()) {
      if (!endpoint.zone().isEmpty() && interfaces.indexOf(endpoint.zone()) < 0) {
        awaited.add(endpoint.zone());
      }
    }
    awaited.removeIf(pattern -> Interfaces.matchesAny(pattern, interfaces.devices()));
    if (rules.devices().containsAll(WIRED_OR_WIRELESS) && !awaited.containsAll(WIRED_OR_WIRELESS)) {
      awaited.removeAll(WIRED_OR_WIRELESS);
    }
    List<Problem> problems = new ArrayList<>();
    if (awaited.isEmpty() && rules.exceptDevices().isEmpty()) {
      return problems;
    }
    Set<String> existing = existing(interfaces);
    for (String pattern : awaited) {
      problems.add(
          Problem.failure(
                  Listeners.CHECK,
                  "waiting for the device '"
                      + pattern
                      + "', which is missing or has no address"
                      + (Interfaces.matchesAny(pattern, existing)
                          ? ""
                          : suggestion(pattern, existing)),
                  "bring the device up, or correct its name")
              .about(pattern));
    }
    // An excepted device is often absent, as a link that is down. But a misspelt one is served.
    for (String pattern : rules.exceptDevices()) {
      Set<String> others = new LinkedHashSet<>(existing);
      others.removeIf(device -> rules.excepts(device) || rules.names(device));
      String hint = Spelling.hint(pattern, others);
      if (!Interfaces.matchesAny(pattern, existing) && !hint.isEmpty()) {
        problems.add(
            Problem.failure(
                    Listeners.CHECK,
                    "the excepted device '" + pattern + "' is missing" + hint,
                    "correct its name")
                .about(pattern));
      }
    }
    return problems;
  }

  private static String suggestion(String typed, Set<String> existing) {
    String hint = Spelling.hint(typed, existing);
    return hint.isEmpty() ? "; the devices are " + Text.join(firstFew(existing)) : hint;
  }

  private static List<String> firstFew(Set<String> devices) {
    List<String> few = new ArrayList<>();
    for (String device : devices) {
      if (few.size() == 12) {
        few.add("and more");
        break;
      }
      few.add(device);
    }
    return few;
  }

  /** Java lists only the devices that have an address. */
  private static Set<String> existing(Interfaces interfaces) {
    Set<String> devices = new LinkedHashSet<>(interfaces.devices());
    Text.forEachLine(
        TextFile.readOrEmpty(new File("/proc/net/dev")),
        line -> {
          if (line.indexOf(':') > 0) {
            devices.add(Text.before(line, ':').strip());
          }
        });
    return devices;
  }
}
