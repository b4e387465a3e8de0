package gate64.lists;

import gate64.lan.devices.Group;
import gate64.system.time.Moment;
import gate64.system.time.Span;
import java.io.File;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One list of the configuration, with its options.
 *
 * @param name that of its section, or empty
 * @param path a list or a folder of them; null for a download
 * @param url empty unless it is a download
 * @param groups those that it is for; empty for everyone
 * @param schedule when it counts; empty for always
 */
public record ListSetting(
    String name,
    @Nullable File path,
    String url,
    boolean enabled,
    boolean allows,
    boolean exact,
    List<String> groups,
    List<Span> schedule) {
  static ListSetting plain(@Nullable File path, String url) {
    return new ListSetting("", path, url, true, false, false, List.of(), List.of());
  }

  public boolean isFor(@Nullable Group group) {
    return groups.isEmpty() || (group != null && groups.contains(group.name()));
  }

  public boolean countsAt(Moment moment) {
    return schedule.isEmpty() || moment.isIn(schedule);
  }
}
