package gate64.config;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The value of each option of one section, with the defaults filled in. */
final class Section {
  final SectionType type;
  final String name;
  private final Map<Option<?>, Object> values = new HashMap<>();
  private final Set<Option<?>> given = new HashSet<>();

  Section(SectionType type, String name) {
    this.type = type;
    this.name = name;
  }

  <T> void put(Option<T> option, T value, boolean isGiven) {
    values.put(option, value);
    if (isGiven) {
      given.add(option);
    }
  }

  @SuppressWarnings("unchecked") // Only put fills the map.
  <T> T get(Option<T> option) {
    return (T) Objects.requireNonNull(values.get(option));
  }

  /** Whether the file sets the option. */
  boolean isGiven(Option<?> option) {
    return given.contains(option);
  }

  /** As UCI text that reads back the same. A blocking section that sets nothing is left out. */
  String print(boolean followsDnsmasq) {
    if (type == SectionType.BLOCKING && given.isEmpty()) {
      return "";
    }
    StringBuilder text = new StringBuilder("config ").append(type.word);
    text.append(name.isEmpty() ? "\n" : " '" + name + "'\n");
    Options.of(type).forEach(option -> text.append(option.print(this, followsDnsmasq)));
    return text.toString();
  }
}
