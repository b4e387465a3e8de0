package gate64.lists;

import gate64.lan.devices.Group;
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
 */
public record ListSetting(
    String name,
    @Nullable File path,
    String url,
    boolean enabled,
    boolean allows,
    boolean exact,
    List<String> groups) {
  static ListSetting plain(@Nullable File path, String url) {
    return new ListSetting("", path, url, true, false, false, List.of());
  }

  public boolean isFor(@Nullable Group group) {
    return groups.isEmpty() || (group != null && groups.contains(group.name()));
  }
}
