package gate64.lists;

import gate64.dns.text.Text;
import gate64.lists.format.BlockList;
import gate64.status.Problem;
import gate64.system.Users;
import gate64.system.files.FileContent;
import gate64.system.files.FileFormat;
import gate64.system.files.FileSource;
import gate64.system.files.FileStamp;
import gate64.system.files.FileVersion;
import gate64.system.log.Log;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds and reads the files that the configuration makes lists. */
public final class ListFiles {
  // What editors, package managers and downloaders leave beside a file.
  private static final List<String> LEFTOVERS =
      Text.words("# .bak .old .orig .swp .tmp .new .part -opkg .dpkg-old .dpkg-new .dpkg-dist");

  private static final FileFormat<BlockList> LIST =
      new FileFormat<>("list", FileFormat.Writing.STREAMED, ListFiles::parse);
  private static final FileFormat<BlockList> DOWNLOAD =
      new FileFormat<>("download", FileFormat.Writing.ATOMIC, ListFiles::parseDownload);
  private static final FileFormat<String> DOWNLOAD_PROBLEM =
      FileFormat.ofText("download's problem", FileFormat.Writing.ATOMIC, 4096, String::strip);

  /** A file with its options. The watcher holds a file once, however many uses it has. */
  private record Use(ListSetting setting, ListSource source) {}

  private ListFiles() {}

  /** Logs the versions that are not among the earlier lists. */
  public static BlockLists read(
      BlockingRules rules, BlockLists earlier, FileSource files, Log log) {
    List<Use> uses = rules.enabled() ? find(rules, files) : List.of();
    int ignored = Math.max(0, uses.size() - BlockLists.MAX_LISTS);
    List<BlockLists.ListInUse> entries = new ArrayList<>();
    for (Use use : uses.subList(0, uses.size() - ignored)) {
      entries.add(entryOf(use, files));
    }
    Set<BlockList> known = new HashSet<>(List.of(BlockList.NONE));
    earlier.entries().forEach(old -> known.add(old.list()));
    for (BlockLists.ListInUse entry : entries) {
      if (known.add(entry.list())) {
        log.info(entry.source().describe(entry.list().summary()));
        entry
            .list()
            .skipped()
            .first()
            .forEach(line -> log.info(entry.source().describe("skipped " + line)));
      }
    }
    return new BlockLists(entries, ignored);
  }

  private static List<Use> find(BlockingRules rules, FileSource files) {
    Map<String, Use> uses = new LinkedHashMap<>();
    for (ListSetting setting : rules.allLists()) {
      File path = setting.path();
      String options =
          setting.name()
              + " "
              + setting.allows()
              + " "
              + setting.exact()
              + " "
              + setting.groups()
              + setting.schedule();
      for (ListSource source :
          path == null
              ? List.of(ListSource.downloaded(setting.url(), rules.folder()))
              : sourcesAt(path, files)) {
        uses.put(options + source.file(), new Use(setting, source));
      }
    }
    return List.copyOf(uses.values());
  }

  private static List<ListSource> sourcesAt(File path, FileSource files) {
    List<ListSource> sources = new ArrayList<>();
    FileContent<List<File>> folder = files.list(path, ListFiles::isList, LIST);
    for (File file : Objects.requireNonNullElse(folder.value(), List.<File>of())) {
      sources.add(ListSource.of(file));
    }
    // A folder that cannot be listed stands for itself, so that its problem shows.
    if (folder.value() == null || !folder.problem().isEmpty()) {
      sources.add(ListSource.of(path));
    }
    return sources;
  }

  private static boolean isList(File inFolder) {
    for (String ending : LEFTOVERS) {
      if (inFolder.getName().endsWith(ending)) {
        return false;
      }
    }
    return !FileStamp.of(inFolder).isFolder();
  }

  private static BlockLists.ListInUse entryOf(Use use, FileSource files) {
    ListSource source = use.source();
    FileContent<BlockList> content =
        files.read(source.file(), source.isDownload() ? DOWNLOAD : LIST);
    BlockList list = Objects.requireNonNullElse(content.value(), BlockList.NONE);
    String failure =
        source.isDownload() ? files.read(source.problemFile(), DOWNLOAD_PROBLEM).value() : null;
    File folder = Objects.requireNonNull(source.file().getAbsoluteFile().getParentFile());
    String problem;
    String cure = source.cure();
    if (failure != null && !failure.isEmpty()) {
      problem = "the last download failed: " + failure;
    } else if (!content.problem().isEmpty()) {
      problem = content.problem() + (list.isEmpty() ? "" : "; the previous version stays in force");
    } else if (source.isDownload() && Users.isClosedTo(folder, Users.own())) {
      problem = "gate64's user cannot write in " + folder + ", so the daily download fails";
      cure = "run chown gate64 on it, and reload";
    } else if (content.version().stamp().exists()) {
      problem = content.value() == null ? "" : list.flawAfter(BlockList.NONE);
      // Nobody can correct a public list, so there only gate64's own limits count.
      String lost = list.skipped().lostPatterns(!source.isDownload());
      if (!lost.isEmpty()) {
        problem = lost;
        cure =
            source.isDownload()
                ? "choose a list with fewer or simpler patterns"
                : "correct or simplify those lines";
      }
    } else {
      problem =
          source.isDownload()
              ? "not downloaded yet"
              : "it does not exist, or is out of gate64's reach";
    }
    return new BlockLists.ListInUse(
        use.setting(),
        source,
        list,
        content.version().stamp().modifiedSeconds(),
        content.value() == null || (list.endsInMidLine() && !content.version().isFinished()),
        problem.isEmpty() ? null : Problem.failure("list", problem, cure));
  }

  private static @Nullable BlockList parse(FileVersion file, @Nullable BlockList earlier)
      throws IOException {
    return parse(file, earlier, earlier);
  }

  /** update-lists has compared it with the version before. */
  private static @Nullable BlockList parseDownload(FileVersion file, @Nullable BlockList earlier)
      throws IOException {
    return parse(file, earlier, null);
  }

  private static @Nullable BlockList parse(
      FileVersion file, @Nullable BlockList earlier, @Nullable BlockList comparedWith)
      throws IOException {
    if (!file.stamp().exists()) {
      return null;
    }
    if (file.stamp().isFolder()) {
      throw new IOException("the folder cannot be listed");
    }
    BlockList list = BlockList.read(file);
    String flaw = list.flawAfter(Objects.requireNonNullElse(comparedWith, BlockList.NONE));
    // With no earlier version to keep, a part of a list is better than none.
    if (!flaw.isEmpty() && earlier != null && !earlier.isEmpty()) {
      list.free();
      throw new IOException(flaw);
    }
    return list;
  }
}
