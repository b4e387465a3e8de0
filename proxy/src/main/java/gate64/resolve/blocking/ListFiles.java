package gate64.resolve.blocking;

import gate64.dns.text.Text;
import gate64.system.files.FileContent;
import gate64.system.files.FileFormat;
import gate64.system.files.FileSource;
import gate64.system.files.FileStamp;
import gate64.system.files.FileVersion;
import gate64.system.log.Log;
import java.io.File;
import java.io.IOException;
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
      new FileFormat<>("list", FileFormat.Writing.STREAMED, false, ListFiles::parse);
  private static final FileFormat<BlockList> DOWNLOAD =
      new FileFormat<>("download", FileFormat.Writing.ATOMIC, false, ListFiles::parseDownload);
  private static final FileFormat<String> DOWNLOAD_PROBLEM =
      FileFormat.ofText("download's problem", FileFormat.Writing.ATOMIC, 4096, String::strip);

  private ListFiles() {}

  /** The earlier lists that the rules no longer name stay in force until the new ones are. */
  public static BlockLists read(
      BlockingRules rules, BlockLists earlier, FileSource files, Log log) {
    List<ListSource> sources = rules.enabled() ? find(rules, files) : List.of();
    int ignored = Math.max(0, sources.size() - BlockLists.MAX_LISTS);
    Map<File, BlockLists.Entry> entries = new LinkedHashMap<>();
    boolean allRead = true;
    for (ListSource source : sources.subList(0, sources.size() - ignored)) {
      FileContent<BlockList> content = contentOf(source, files);
      allRead &= content.isRead();
      entries.put(source.file(), entryOf(source, content, files, log));
    }
    Set<BlockList> known = new HashSet<>(List.of(BlockList.NONE));
    for (BlockLists.Entry old : earlier.entries()) {
      known.add(old.list());
      ListSource source = old.source();
      if (!allRead && old.list() != BlockList.NONE && !entries.containsKey(source.file())) {
        entries.put(source.file(), entryOf(source, contentOf(source, files), files, log));
      }
    }
    for (BlockLists.Entry entry : entries.values()) {
      if (!known.contains(entry.list())) {
        log.info(entry.source().describe(entry.list().summary()));
      }
    }
    BlockLists lists = new BlockLists(List.copyOf(entries.values()), ignored);
    List<String> newProblems = lists.problems();
    newProblems.removeAll(earlier.problems());
    newProblems.forEach(log::warn);
    return lists;
  }

  private static List<ListSource> find(BlockingRules rules, FileSource files) {
    Map<File, ListSource> sources = new LinkedHashMap<>();
    for (File path : rules.paths()) {
      FileContent<List<File>> folder = files.list(path, ListFiles::isList, LIST);
      for (File file : Objects.requireNonNullElse(folder.value(), List.<File>of())) {
        sources.put(file, ListSource.of(file));
      }
      // A folder that cannot be listed stands for itself, so that its problem shows.
      if (folder.value() == null || !folder.problem().isEmpty()) {
        sources.put(path, ListSource.of(path));
      }
    }
    for (String url : rules.urls()) {
      ListSource source = ListSource.downloaded(url, rules.folder());
      sources.put(source.file(), source);
    }
    return List.copyOf(sources.values());
  }

  private static boolean isList(File inFolder) {
    for (String ending : LEFTOVERS) {
      if (inFolder.getName().endsWith(ending)) {
        return false;
      }
    }
    return !FileStamp.of(inFolder).isFolder();
  }

  private static FileContent<BlockList> contentOf(ListSource source, FileSource files) {
    return files.read(source.file(), source.isDownload() ? DOWNLOAD : LIST);
  }

  private static BlockLists.Entry entryOf(
      ListSource source, FileContent<BlockList> content, FileSource files, Log log) {
    BlockList list = Objects.requireNonNullElse(content.value(), BlockList.NONE);
    String failure =
        source.isDownload()
            ? files.read(source.problemFile(), DOWNLOAD_PROBLEM).valueOrWarn(log)
            : null;
    String problem;
    if (failure != null && !failure.isEmpty()) {
      problem = "the last download failed: " + failure;
    } else if (!content.problem().isEmpty()) {
      problem = content.problem() + (list.isEmpty() ? "" : "; the previous version stays in force");
    } else if (content.version().stamp().exists()) {
      problem = content.value() == null ? "" : list.flawAfter(BlockList.NONE);
    } else {
      problem =
          source.isDownload()
              ? "not downloaded yet; run gate64 update-lists"
              : "it does not exist, or is out of gate64's reach";
    }
    return new BlockLists.Entry(source, list, content.version().stamp().modifiedSeconds(), problem);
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
