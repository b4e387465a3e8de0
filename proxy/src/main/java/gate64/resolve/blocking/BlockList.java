package gate64.resolve.blocking;

import gate64.dns.domains.DomainSet;
import gate64.dns.domains.DomainSetBuilder;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.system.files.FileFormat;
import gate64.system.files.FileVersion;
import gate64.system.files.LineReader;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.List;
import java.util.Locale;

/** What one version of a list holds, and the signs by which it may be broken or cut short. */
final class BlockList implements FileFormat.Sized {
  static final BlockList NONE = new BlockList();

  private static final long MAX_LENGTH = 256 << 20;
  // The keys under which the headers of well-known lists give their count.
  private static final List<String> COUNT_KEYS =
      List.of("entries", "number of entries", "number of unique domains");
  // An owner's own short list may lose most of its names in one edit.
  private static final int MIN_LONG_LIST = 100;

  private DomainSet blocked = DomainSet.EMPTY;
  private DomainSet exceptions = DomainSet.EMPTY;
  private int skipped;
  private int ruleCount;
  private long announced = -1;
  private boolean isBlank = true;
  private boolean endsInMidLine;

  private BlockList() {}

  /** The exception's message gives the cause alone. The caller must free the list. */
  static BlockList read(FileVersion file) throws IOException {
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
      throw e instanceof FileNotFoundException
          ? new FileNotFoundException(cause)
          : new IOException(cause, e);
    }
  }

  static BlockList read(LineReader lines) throws IOException {
    BlockList list = new BlockList();
    ListParser parser = new ListParser();
    try (DomainSetBuilder blocked = DomainSet.builder();
        DomainSetBuilder exceptions = DomainSet.builder()) {
      for (String line; (line = lines.next()) != null; ) {
        line = line.strip();
        list.inspect(line);
        List<Rule> rules = parser.parse(line);
        for (int i = 0; i < rules.size(); i++) {
          Rule rule = rules.get(i);
          (rule.isException() ? exceptions : blocked).add(rule.name(), rule.reach());
          list.ruleCount++;
        }
      }
      list.skipped = parser.skipped();
      list.endsInMidLine = lines.endedInMidLine();
      list.exceptions = exceptions.build();
      list.blocked = blocked.build();
      return list;
    } catch (DomainSet.TooLargeException e) {
      list.free();
      throw new IOException(e.getMessage(), e);
    }
  }

  private void inspect(String line) throws IOException {
    isBlank &= line.isEmpty();
    if (line.indexOf('\0') >= 0) {
      throw new IOException("it holds zero bytes, so it is neither text nor gzip");
    }
    if (ruleCount > 0) {
      return;
    }
    if (line.startsWith("<")) {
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
  String flawAfter(BlockList earlier) {
    if (isBlank) {
      return "it is empty";
    }
    if (skipped > 0 && (ruleCount == 0 || (skipped > ruleCount && hasLostMuchOf(earlier)))) {
      return (ruleCount == 0 ? "none" : "few") + " of its lines name a domain in a known format";
    }
    if (ruleCount + skipped < announced - announced / 10) {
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

  boolean isEmpty() {
    return ruleCount == 0;
  }

  boolean blocks(Name name) {
    return Rule.anyCovers(blocked, name);
  }

  boolean excepts(Name name) {
    return Rule.anyCovers(exceptions, name);
  }

  int names() {
    return blocked.size();
  }

  int skipped() {
    return skipped;
  }

  String summary() {
    return names() + " names, " + skipped + " lines skipped";
  }

  @Override
  public int heapBytes() {
    return 0;
  }

  @Override
  public void free() {
    blocked.free();
    exceptions.free();
  }
}
