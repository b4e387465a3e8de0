package gate64.resolve.blocking;

import gate64.system.files.FileStamp;
import gate64.system.files.WatchedFolder;
import java.io.File;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds the files that one configuration makes lists. */
final class ListFinder {
  // What editors, package managers and downloaders leave beside a file.
  private static final List<String> LEFTOVERS =
      List.of(
          "~",
          "#",
          ".bak",
          ".old",
          ".orig",
          ".swp",
          ".tmp",
          ".new",
          ".part",
          "-opkg",
          ".dpkg-old",
          ".dpkg-new",
          ".dpkg-dist");

  final BlockingRules rules;
  private final List<WatchedFolder> folders = new ArrayList<>();
  private @Nullable List<List<File>> listings;

  ListFinder(BlockingRules rules) {
    this.rules = rules;
    for (File path : rules.enabled() ? rules.paths() : List.<File>of()) {
      folders.add(new WatchedFolder(path));
    }
  }

  /** The sources by their files, or null if they are the same as at the last poll. */
  @Nullable Map<File, ListSource> poll() {
    List<List<File>> now = new ArrayList<>(folders.size());
    for (int i = 0; i < folders.size(); i++) {
      List<File> files = folders.get(i).poll();
      // A folder that cannot be listed stands for itself, so that its problem shows.
      now.add(files != null && folders.get(i).isFolder() ? files : rules.paths().subList(i, i + 1));
    }
    if (now.equals(listings)) {
      return null;
    }
    listings = now;
    Map<File, ListSource> sources = new LinkedHashMap<>();
    for (int i = 0; i < now.size(); i++) {
      for (File file : now.get(i)) {
        if (file.equals(rules.paths().get(i)) || isList(file)) {
          sources.put(file, ListSource.of(file));
        }
      }
    }
    for (String url : rules.enabled() ? rules.urls() : List.<String>of()) {
      ListSource source = ListSource.downloaded(url, rules.folder());
      sources.put(source.file(), source);
    }
    return sources;
  }

  private static boolean isList(File inFolder) {
    String name = inFolder.getName();
    for (String ending : LEFTOVERS) {
      if (name.endsWith(ending)) {
        return false;
      }
    }
    return !name.startsWith(".") && !FileStamp.of(inFolder).isFolder();
  }
}
