package gate64.lists;

import gate64.lists.format.BlockList;
import gate64.status.Problem;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The lists in force at one moment. */
public final class BlockLists {
  public static final BlockLists NONE = new BlockLists(List.of(), 0);
  static final int MAX_LISTS = 256;
  // The packages download daily, so by then two downloads have not taken place.
  private static final long OLD_DAYS = 3;

  /**
   * One list, and what is wrong with it, if anything.
   *
   * @param isAwaited whether no version is in force yet, or one whose last line is still left out
   */
  public record ListInUse(
      ListSetting setting,
      ListSource source,
      BlockList list,
      long modifiedSeconds,
      boolean isAwaited,
      @Nullable Problem problem) {
    /** A folder's files keep their own names. */
    public String name() {
      boolean isWholeSetting = source.isDownload() || source.file().equals(setting.path());
      return isWholeSetting && !setting.name().isEmpty() ? setting.name() : source.name();
    }

    int names() {
      return list.names(setting.allows());
    }

    /** -1 without a version in force. */
    long ageSeconds(long epochSeconds) {
      return list == BlockList.NONE ? -1 : Math.max(0, epochSeconds - modifiedSeconds);
    }
  }

  private final List<ListInUse> entries;
  private final int ignored;

  BlockLists(List<ListInUse> entries, int ignored) {
    this.entries = entries;
    this.ignored = ignored;
  }

  public List<Problem> problems(long epochSeconds) {
    List<Problem> problems = new ArrayList<>();
    for (ListInUse entry : entries) {
      ListSource source = entry.source();
      Problem problem = entry.problem();
      if (problem == null
          && source.isDownload()
          && entry.ageSeconds(epochSeconds) >= OLD_DAYS * 86_400) {
        problem =
            Problem.warning(
                "list",
                "it is over " + OLD_DAYS + " days old, so the daily download does not take place",
                source.cure());
      } else if (problem == null && entry.list() != BlockList.NONE && entry.names() == 0) {
        problem = Problem.warning("list", "it holds no name", source.cure());
      }
      if (problem != null) {
        problems.add(
            problem
                .withText(source.describe(problem.text()))
                .about(Objects.requireNonNullElse(entry.setting().path(), entry.setting().url())));
      }
    }
    if (ignored > 0) {
      problems.add(
          Problem.warning(
              "list",
              ignored + " block lists are ignored, as the limit is " + MAX_LISTS,
              "join some of them into one file"));
    }
    return problems;
  }

  public List<ListInUse> entries() {
    return entries;
  }
}
