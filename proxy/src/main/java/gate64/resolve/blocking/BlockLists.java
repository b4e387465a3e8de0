package gate64.resolve.blocking;

import gate64.dns.wire.Name;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The lists in force at one moment. */
public final class BlockLists {
  public static final BlockLists NONE = new BlockLists(List.of(), 0);
  static final int MAX_LISTS = 256;

  /** One list. Its problem is empty if it has none. */
  record Entry(ListSource source, BlockList list, long modifiedSeconds, String problem) {}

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
      if (!entry.problem().isEmpty()) {
        problems.add(entry.source().describe(entry.problem()));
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

  /** The name of the first list that blocks the name, exceptions aside. */
  @Nullable String listing(Name name) {
    for (int i = 0; i < entries.size(); i++) {
      if (entries.get(i).list().blocks(name)) {
        return entries.get(i).source().name();
      }
    }
    return null;
  }

  boolean excepts(Name name) {
    for (int i = 0; i < entries.size(); i++) {
      if (entries.get(i).list().excepts(name)) {
        return true;
      }
    }
    return false;
  }
}
