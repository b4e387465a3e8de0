package gate64.resolve.blocking;

import gate64.report.status.Json;
import java.io.File;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What the status says of the lists. */
public final class ListsStatus {
  // The packages download daily, so by then two downloads have not taken place.
  private static final long OLD_DAYS = 3;
  private static final long DAY_SECONDS = 86_400;

  private final List<Object> entries = new ArrayList<>();
  private final Set<String> warnings = new LinkedHashSet<>();
  private final Map<File, Integer> blockedNames = new HashMap<>();

  /**
   * @param otherFiles how many names each hosts file and each of dnsmasq's files blocks
   */
  public ListsStatus(BlockLists lists, Map<File, Integer> otherFiles, long epochSeconds) {
    for (BlockLists.Entry entry : lists.entries()) {
      long age =
          entry.list() == BlockList.NONE ? -1 : Math.max(0, epochSeconds - entry.modifiedSeconds());
      add(entry, entry.names(), age);
      if (entry.source().isDownload()
          && entry.problem().isEmpty()
          && age / DAY_SECONDS >= OLD_DAYS) {
        warnings.add(
            entry
                .source()
                .describe(
                    "it is over "
                        + OLD_DAYS
                        + " days old, so the daily download does not take place; run gate64 update-lists"));
      }
    }
    otherFiles.forEach(
        (file, names) ->
            add(
                new BlockLists.Entry(
                    ListSetting.plain(file, ""), ListSource.of(file), BlockList.NONE, 0, ""),
                names,
                -1));
  }

  private void add(BlockLists.Entry list, int names, long age) {
    Map<String, Object> entry = new LinkedHashMap<>();
    entry.put("name", list.name());
    entry.put("file", list.source().shownFile());
    entry.put("url", list.source().url());
    entry.put("names", names);
    entry.put("skipped", list.list().skipped());
    entry.put("age_seconds", age < 0 ? Json.NULL : age);
    entry.put("problem", list.problem());
    entry.put("action", list.setting().allows() ? "allow" : "block");
    entry.put("groups", list.setting().groups());
    entries.add(entry);
    if (!list.setting().allows()) {
      blockedNames.put(list.source().file(), names);
    }
  }

  public List<Object> entries() {
    return entries;
  }

  /** A file with several uses counts once. */
  public long blockedNames() {
    long sum = 0;
    for (int names : blockedNames.values()) {
      sum += names;
    }
    return sum;
  }

  public Set<String> warnings() {
    return warnings;
  }
}
