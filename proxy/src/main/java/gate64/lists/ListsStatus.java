package gate64.lists;

import com.grack.nanojson.JsonObject;
import gate64.lists.format.BlockList;
import gate64.lists.format.SkippedLines;
import gate64.status.Problem;
import gate64.system.time.Moment;
import java.io.File;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What the status says of the lists. */
public final class ListsStatus {

  private final List<Object> entries = new ArrayList<>();

  private final Map<File, Integer> blockedNames = new HashMap<>();

  private final Moment moment;

  /**
   * @param otherFiles how many names each hosts file and each of dnsmasq's files blocks
   */
  public ListsStatus(
      BlockLists lists, Map<File, Integer> otherFiles, long epochSeconds, Moment moment) {
    this.moment = moment;
    for (BlockLists.ListInUse entry : lists.entries()) {
      add(entry, entry.names(), entry.ageSeconds(epochSeconds));
    }
    otherFiles.forEach(
        (file, names) ->
            add(
                new BlockLists.ListInUse(
                    ListSetting.plain(file, ""),
                    ListSource.of(file),
                    BlockList.NONE,
                    0,
                    false,
                    null),
                names,
                -1));
  }

  private void add(BlockLists.ListInUse list, int names, long age) {
    Problem problem = list.problem();
    JsonObject entry = new JsonObject();
    entry.put("name", list.name());
    entry.put("file", list.source().shownFile());
    entry.put("url", list.source().url());
    entry.put("names", names);
    entry.put("skipped", list.list().skipped().count());
    List<Object> skipped = new ArrayList<>();
    for (SkippedLines.SkippedLine line : list.list().skipped().first()) {
      skipped.add(
          new JsonObject(
              Map.of("line", line.number(), "text", line.text(), "reason", line.reason())));
    }
    entry.put("skipped_lines", skipped);
    entry.put("age_seconds", age < 0 ? null : age);
    entry.put("problem", problem == null ? "" : problem.text());
    entry.put("action", list.setting().allows() ? "allow" : "block");
    entry.put("groups", list.setting().groups());
    entry.put("active", list.setting().countsAt(moment));
    moment.addNextChange(List.of(list.setting().schedule()), entry);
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
}
