package gate64.config.dnsmasq;

import gate64.dns.domains.BuiltInZones;
import gate64.dns.domains.DomainPattern;
import gate64.dns.domains.DomainSet;
import gate64.dns.domains.DomainSetBuilder;
import gate64.dns.wire.Name;
import gate64.system.files.FileFormat;
import gate64.system.files.FileVersion;
import gate64.system.files.LineReader;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One of dnsmasq's files, read. It does not depend on any other file or setting, so a list of a
 * million lines is read only when that list itself changes.
 */
final class ConfFile implements FileFormat.Sized {
  static final long MAX_BYTES = 256L * 1024 * 1024;

  /** Without its lines, a domain would go to the wrong server. So a start waits for it. */
  static final FileFormat<ConfFile> INCLUDED =
      new FileFormat<>(
          "dnsmasq",
          FileFormat.Writing.IN_PLACE,
          (file, earlier) -> file.stamp().isFile() ? read(file) : null);

  /** While it is gone, its last lines stay. */
  static final FileFormat<ConfFile> MAIN =
      new FileFormat<>(
          "dnsmasq's main file",
          FileFormat.Writing.IN_PLACE,
          (file, earlier) -> file.isAbsent() ? earlier : read(file));

  // Lines that differ only in their domains go into the compact set after so many domains.
  private static final int COMPACT_FROM = 100;
  // One for each bit of a set's marks.
  private static final int MAX_COMPACT_TARGETS = 8;
  // A file that denies more domains is a block list, and no set of local domains.
  private static final int MAX_OWNERS_DENIALS = 100;
  private static final List<String> NOWHERE =
      List.of("local=", "server=", "address=", "address=#", "address=0.0.0.0", "address=::");
  private static final int LINE_OVERHEAD = 72;
  private static final int MAX_HEAP_BYTES = 2 << 20;
  // Rules must leave room for the lines after them, which may say where to listen.
  private static final int MAX_HEAP_BYTES_FOR_RULES = 3 << 19;

  /** With a mark, it also stands for the later lines whose domains have that mark in the set. */
  private record KeptLine(int number, String text, int mark) {}

  private final File path;
  private final List<KeptLine> lines = new ArrayList<>();
  private DomainSet domains = DomainSet.EMPTY;
  private int heapBytes;
  private int deniedDomains;
  private @Nullable ConfLine firstOverLimit;
  private @Nullable ConfLine cutLine;
  private boolean isWhole = true;

  private ConfFile(File path) {
    this.path = path;
  }

  private static ConfFile read(FileVersion version) throws IOException {
    ConfFile file = new ConfFile(version.path());
    try (LineReader reader = version.lines(MAX_BYTES);
        DomainSetBuilder compact = DomainSet.builder()) {
      file.new ConfParser(compact).read(reader);
      file.isWhole &= version.isFinished() || !reader.endedInMidLine();
    }
    return file;
  }

  /** Hands over the directives in their order. */
  void forEach(Consumer<ConfLine> action) {
    for (KeptLine kept : lines) {
      ConfLine line = Objects.requireNonNull(ConfLine.parse(path, kept.number(), kept.text()));
      action.accept(
          kept.mark() == 0 ? line : line.alsoFor(new DomainSet.Part(domains, kept.mark())));
    }
  }

  File path() {
    return path;
  }

  /** How many domains it blocks, if it is a block list by its length or its name; else 0. */
  int blockedDomains() {
    String name = path.getName();
    File folder = path.getParentFile();
    boolean isAddOns =
        name.contains("block")
            || name.startsWith("adb_")
            || (folder != null && folder.getName().startsWith("adblock"));
    return isAddOns || deniedDomains > MAX_OWNERS_DENIALS ? deniedDomains : 0;
  }

  /** False if a line was left out that may say where to listen. */
  boolean isWhole() {
    return isWhole;
  }

  /** The first line for which there was no room. */
  @Nullable ConfLine firstOverLimit() {
    return firstOverLimit;
  }

  /** A last line that was left out, since its writer has plainly not finished it. */
  @Nullable ConfLine cutLine() {
    return cutLine;
  }

  @Override
  public int heapBytes() {
    return heapBytes;
  }

  @Override
  public void free() {
    domains.free();
  }

  private final class ConfParser {
    private final DomainSetBuilder compact;
    // Both by a rule's directive and target.
    private final Map<String, Integer> domainCounts = new HashMap<>();
    private final Map<String, Integer> marks = new HashMap<>();
    private @Nullable ConfLine firstCompact;
    private boolean compactIsFull;

    ConfParser(DomainSetBuilder compact) {
      this.compact = compact;
    }

    void read(LineReader reader) throws IOException {
      for (String text; (text = reader.next()) != null; ) {
        ConfLine line = ConfLine.parse(path, reader.lineNumber(), text);
        if (line == null || Directives.isPassedOver(line.name())) {
          continue;
        }
        if (reader.endedInMidLine() && Directives.looksCut(line)) {
          cutLine = line;
          isWhole &= Directives.isDomainRule(line);
        } else if (Directives.isDomainRule(line)) {
          addRule(line, text);
        } else {
          isWhole &= keep(line, text, 0, MAX_HEAP_BYTES);
        }
      }
      try {
        domains = compactIsFull ? DomainSet.EMPTY : compact.build();
      } catch (DomainSet.TooLargeException e) {
        overLimit(firstCompact);
      }
    }

    private boolean keep(ConfLine line, String text, int mark, int limit) {
      if (heapBytes > limit) {
        overLimit(line);
        return false;
      }
      heapBytes += LINE_OVERHEAD + text.length();
      return lines.add(new KeptLine(line.number(), text, mark));
    }

    private void overLimit(@Nullable ConfLine line) {
      firstOverLimit = firstOverLimit == null ? line : firstOverLimit;
    }

    private void addRule(ConfLine line, String text) {
      String target = line.name() + "=" + line.afterDomains();
      List<Name> names = ordinaryDomains(line);
      deniedDomains += NOWHERE.contains(target) ? names.size() : 0;
      Integer mark = marks.get(target);
      if (mark != null && !names.isEmpty()) {
        addCompactly(names, mark);
        return;
      }
      int count = domainCounts.getOrDefault(target, 0) + names.size();
      boolean startsSet =
          !names.isEmpty() && count > COMPACT_FROM && marks.size() < MAX_COMPACT_TARGETS;
      int newMark = startsSet ? 1 << marks.size() : 0;
      if (keep(line, text, newMark, MAX_HEAP_BYTES_FOR_RULES)) {
        domainCounts.put(target, count);
        if (startsSet) {
          marks.put(target, newMark);
          firstCompact = firstCompact == null ? line : firstCompact;
        }
      }
    }

    private void addCompactly(List<Name> names, int mark) {
      try {
        for (int i = 0; i < names.size() && !compactIsFull; i++) {
          compact.add(names.get(i), mark);
        }
      } catch (DomainSet.TooLargeException e) {
        compactIsFull = true;
        compact.close();
        overLimit(firstCompact);
      }
    }

    /** None if any needs more than to be looked up: a wildcard, or one near a built-in zone. */
    private static List<Name> ordinaryDomains(ConfLine line) {
      List<Name> names = new ArrayList<>(1);
      for (String text : line.domains()) {
        DomainPattern pattern = DomainPattern.parse(text).orElse(DomainPattern.ALL);
        Name domain = pattern.domain();
        if (pattern.labelEnding() != null
            || domain.isRoot()
            || domain.isAtOrBelow(BuiltInZones.ARPA)
            || BuiltInZones.hasFixedAnswers(domain)) {
          return List.of();
        }
        names.add(domain);
      }
      return names;
    }
  }
}
