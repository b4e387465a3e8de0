package gate64.config;

import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads the cname options: ALIAS,TARGET, with any number of aliases. */
final class AliasRules {
  private AliasRules() {}

  /** The targets by their aliases. */
  static Map<Name, Name> read(SectionReader section, String name) {
    Map<Name, Name> targets = new LinkedHashMap<>();
    for (UciSection.Value item : section.items(name, true)) {
      List<Name> names = names(item.text());
      if (names.size() < 2) {
        section.reject(name, item, "ALIAS,TARGET, such as media.lan,nas.lan");
      }
      for (int i = 0; i < names.size() - 1; i++) {
        String problem = add(targets, names.get(i), names.get(names.size() - 1));
        if (problem != null) {
          section.diagnostics.error(
              item.line(), "bad cname " + Diagnostics.quote(item.text()) + ": " + problem);
        }
      }
    }
    return targets;
  }

  static List<String> items(Map<Name, Name> targets) {
    List<String> items = new ArrayList<>();
    targets.forEach((alias, target) -> items.add(alias + "," + target));
    return items;
  }

  /** None if one is bad. A number at the end would be dnsmasq's TTL, or an address. */
  private static List<Name> names(String text) {
    List<Name> names = new ArrayList<>();
    for (String part : Text.split(text, ',')) {
      Optional<Name> name = Syntax.NAME.parser().apply(part);
      if (name.isEmpty() || Text.number(part.replace(".", ""), Long.MAX_VALUE) >= 0) {
        return List.of();
      }
      names.add(name.get());
    }
    return names;
  }

  private static @Nullable String add(Map<Name, Name> targets, Name alias, Name target) {
    Name earlier = targets.get(alias);
    if (earlier != null) {
      return earlier.equals(target) ? null : alias + " is an alias of " + earlier + " already";
    }
    StringBuilder way = new StringBuilder(alias.toString());
    for (Name step = target; step != null; step = targets.get(step)) {
      way.append(" -> ").append(step);
      if (step.equals(alias)) {
        return "the aliases form a loop: " + way;
      }
    }
    targets.put(alias, target);
    return null;
  }
}
