package gate64.lists.format;

import gate64.dns.domains.DomainSet;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.system.files.FileFormat;
import gate64.system.files.FileVersion;
import gate64.system.files.LineReader;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** What one version of a list holds, and the signs by which it may be broken or cut short. */
public final class BlockList implements FileFormat.Sized {
  public static final BlockList NONE = new BlockList();

  private static final long MAX_LENGTH = 256 << 20;
  // The keys under which the headers of well-known lists give their count.
  private static final List<String> COUNT_KEYS =
      List.of("entries", "number of entries", "number of unique domains");
  // An owner's own short list may lose most of its names in one edit.
  private static final int MIN_LONG_LIST = 100;

  // For the patterns that block, and again for those that do not, so that none crowds those out.
  private static final int MAX_PATTERN_BYTES = 2 << 20;
  private static final int BYTES_A_BAD_FILTER = 150;

  // The highest rank comes first.
  private final List<RuleSet> sets = new ArrayList<>(1);
  private final Set<String> badFilters = new HashSet<>();
  private final int[] patternBytes = new int[2];
  private final SkippedLines skipped = new SkippedLines();
  private int ruleCount;
  private long announced = -1;
  private boolean isBlank = true;
  private boolean endsInMidLine;

  private BlockList() {}

  /** The exception's message gives the cause alone. The caller must free the list. */
  public static BlockList read(FileVersion file) throws IOException {
    try (LineReader lines = file.lines(MAX_LENGTH)) {
      return read(lines);
    } catch (IOException e) {
      String reason = Text.reason(e);
      String start = file.source() + " (";
      if (!reason.startsWith(start)) {
        throw e;
      }
      String cause = reason.substring(start.length(), reason.length() - 1);
      // The watcher tries again what it could not open.
      throw e instanceof FileSystemException
          ? new FileSystemException(null, null, cause)
          : new IOException(cause, e);
    }
  }

  static BlockList read(LineReader lines) throws IOException {
    BlockList list = new BlockList();
    ListParser parser = new ListParser();
    try {
      for (String line; (line = lines.next()) != null; ) {
        line = line.strip();
        list.inspect(line);
        List<ListRule> rules = parser.parse(line);
        SkippedLines.Cause cause = parser.failure();
        for (int i = 0; i < rules.size(); i++) {
          String limit = list.add(rules.get(i));
          cause =
              limit.isEmpty() ? cause : new SkippedLines.Cause(SkippedLines.Loss.OVER_LIMIT, limit);
        }
        if (cause != null) {
          list.skipped.add(lines.lineNumber(), line, cause);
        }
      }
      list.endsInMidLine = lines.endedInMidLine();
      for (RuleSet set : list.sets) {
        set.finish();
      }
      return list;
    } catch (IOException | DomainSet.TooLargeException e) {
      list.free();
      throw e instanceof IOException unreadable ? unreadable : new IOException(e.getMessage(), e);
    }
  }

  /** The limit that leaves no room for the rule, or empty. */
  private String add(ListRule rule) throws DomainSet.TooLargeException {
    int bytes =
        (rule.pattern() == null ? 0 : rule.pattern().heapBytes())
            + (rule.isBadFilter() ? BYTES_A_BAD_FILTER : 0);
    int kind = rule.rank().blocks && !rule.isBadFilter() ? 0 : 1;
    if (patternBytes[kind] + bytes > MAX_PATTERN_BYTES) {
      return "the list's patterns take over " + (MAX_PATTERN_BYTES >> 20) + " MiB";
    }
    if (rule.isBadFilter()) {
      badFilters.add(rule.key());
    } else if (!setFor(rule.rank()).add(rule)) {
      return "too many patterns lack a literal part of their own, so each query would be slow";
    }
    patternBytes[kind] += bytes;
    ruleCount++;
    return "";
  }

  private RuleSet setFor(Rank rank) {
    int at = 0;
    while (at < sets.size() && sets.get(at).rank.beats(rank)) {
      at++;
    }
    if (at == sets.size() || sets.get(at).rank != rank) {
      sets.add(at, new RuleSet(rank));
    }
    return sets.get(at);
  }

  private void inspect(String line) throws IOException {
    isBlank &= line.isEmpty();
    if (ruleCount > 0) {
      return;
    }
    if (line.length() > 1
        && line.charAt(0) == '<'
        && (Character.isLetter(line.charAt(1)) || "!?".indexOf(line.charAt(1)) >= 0)) {
      throw new IOException("it is an HTML page, not a list");
    }
    int colon = line.indexOf(':');
    if (announced < 0
        && colon > 0
        && ListParser.isComment(line)
        && COUNT_KEYS.contains(line.substring(1, colon).strip().toLowerCase(Locale.ROOT))) {
      announced = Text.number(line.substring(colon + 1).strip().replace(",", ""), Long.MAX_VALUE);
    }
  }

  /** Why this must not take the place of the earlier version; empty if it may. */
  public String flawAfter(BlockList earlier) {
    if (isBlank) {
      return "it is empty";
    }
    if (skipped.count() > 0
        && (ruleCount == 0 || (skipped.count() > ruleCount && hasLostMuchOf(earlier)))) {
      return (ruleCount == 0 ? "none" : "few") + " of its lines name a domain in a known format";
    }
    if (ruleCount + skipped.count() < announced - announced / 10) {
      return "it is cut short: its header counts "
          + announced
          + " entries, and it has "
          + ruleCount;
    }
    if (newlyEndsInMidLine(earlier) && hasLostMuchOf(earlier)) {
      return "it is cut short: it has shrunk, and its last line has no end";
    }
    return "";
  }

  private boolean newlyEndsInMidLine(BlockList earlier) {
    return endsInMidLine && !earlier.endsInMidLine;
  }

  private boolean hasLostMuchOf(BlockList earlier) {
    return earlier.ruleCount >= MIN_LONG_LIST
        && ruleCount < earlier.ruleCount - earlier.ruleCount / 10;
  }

  public boolean endsInMidLine() {
    return endsInMidLine;
  }

  public boolean isEmpty() {
    return ruleCount == 0;
  }

  /** The keys of the rules that it switches off, in any list. */
  public Set<String> badFilters() {
    return badFilters;
  }

  /** That of the highest rule which covers the name and beats the rival; else NONE. */
  public Rank rankOf(Name name, Rank rival, boolean exact, Set<String> allBadFilters) {
    boolean rewritesAreLifted = false;
    for (int i = 0; i < sets.size() && sets.get(i).rank.beats(rival); i++) {
      Rank rank = sets.get(i).rank;
      if (!(rank == Rank.REWRITE && rewritesAreLifted)
          && sets.get(i).covers(name, exact, allBadFilters)) {
        if (rank != Rank.REWRITE_EXCEPTION) {
          return rank;
        }
        rewritesAreLifted = true;
      }
    }
    return Rank.NONE;
  }

  /** Its names and patterns: those that block, or with the exceptions. */
  public int names(boolean withExceptions) {
    int names = 0;
    for (RuleSet set : sets) {
      names += withExceptions || set.rank.blocks ? set.size() : 0;
    }
    return names;
  }

  public SkippedLines skipped() {
    return skipped;
  }

  public String summary() {
    return names(names(false) == 0) + " names, " + skipped.count() + " lines skipped";
  }

  @Override
  public int heapBytes() {
    return patternBytes[0] + patternBytes[1];
  }

  @Override
  public void free() {
    sets.forEach(RuleSet::free);
  }
}
