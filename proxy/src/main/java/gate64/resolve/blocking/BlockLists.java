package gate64.resolve.blocking;

import java.util.ArrayList;
import java.util.List;

/** The lists in force at one moment. */
public final class BlockLists {
  public static final BlockLists NONE = new BlockLists(List.of(), 0);
  static final int MAX_LISTS = 256;

  /** One list. Its problem is empty if it has none. */
  record Entry(
      ListSetting setting,
      ListSource source,
      BlockList list,
      long modifiedSeconds,
      String problem) {
    /** A folder's files keep their own names. */
    String name() {
      boolean isWholeSetting = source.isDownload() || source.file().equals(setting.path());
      return isWholeSetting && !setting.name().isEmpty() ? setting.name() : source.name();
    }

    int names() {
      return list.names(setting.allows());
    }
  }

  private final List<Entry> entries;
  private final int ignored;

  BlockLists(List<Entry> entries, int ignored) {
    this.entries = entries;
    this.ignored = ignored;
  }

  /** Every standing problem, in words. */
  public List<String> problems() {
    List<String> problems = new ArrayList<>();
    for (Entry entry : entries) {
      String problem = entry.source().describe(entry.problem());
      if (!entry.problem().isEmpty() && !problems.contains(problem)) {
        problems.add(problem);
      }
    }
    if (ignored > 0) {
      problems.add(ignored + " block lists are ignored, as the limit is " + MAX_LISTS);
    }
    return problems;
  }

  List<Entry> entries() {
    return entries;
  }
}
