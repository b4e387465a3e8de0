package gate64.system.files;

import java.io.File;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The watched files that one value was made from, as they were then. */
public final class FileSet implements FileSource {
  // Above every reader's own limit, so a folder of countless files is not watched whole.
  private static final int MAX_WAITING_FILES = 1024;

  private final FileWatcher watcher;
  private final @Nullable File copies;
  private final boolean takesNewFilesAtOnce;
  private final Map<WatchedPath<?>, FileContent<?>> inputs;
  // What the reader learned. Of a folder that can be listed, only its files count.
  private final List<FileContent<?>> contents;

  FileSet(FileWatcher watcher, boolean takesNewFilesAtOnce) {
    this.watcher = watcher;
    this.takesNewFilesAtOnce = takesNewFilesAtOnce;
    copies = null;
    inputs = new LinkedHashMap<>();
    contents = new ArrayList<>();
  }

  private FileSet(FileSet shared, @Nullable File copies) {
    this.copies = copies;
    watcher = shared.watcher;
    takesNewFilesAtOnce = shared.takesNewFilesAtOnce;
    inputs = shared.inputs;
    contents = shared.contents;
  }

  @Override
  public FileSource withCopies(@Nullable File folder) {
    return new FileSet(this, folder);
  }

  private <T> FileContent<T> use(WatchedPath<T> path) {
    inputs.put(path, path.content());
    return path.content();
  }

  @Override
  public <T> FileContent<T> read(File file, FileFormat<T> format) {
    FileContent<T> content = use(watcher.path(file, copies, format, false));
    contents.add(content);
    return content;
  }

  /** A new file joins the list once it is finished. One that has gone gets its time to return. */
  @Override
  public FileContent<List<File>> list(File folder, Predicate<File> wanted, FileFormat<?> format) {
    boolean waitsForNew = !takesNewFilesAtOnce && watcher.isWatching(folder, copies);
    FileContent<List<File>> listing = use(watcher.path(folder, copies, FileFormat.FOLDER, false));
    if (listing.value() == null || !listing.problem().isEmpty()) {
      contents.add(listing);
    }
    Set<File> candidates = new TreeSet<>(watcher.filesWithValueIn(folder, format));
    if (listing.value() != null) {
      candidates.addAll(listing.value());
    } else if (candidates.isEmpty()) {
      return listing;
    }
    List<File> files = new ArrayList<>();
    for (File file : candidates) {
      if (wanted.test(file) && !(waitsForNew && isArriving(file, format))) {
        files.add(file);
      }
    }
    return new FileContent<>(listing.version(), files, listing.problem(), true);
  }

  private boolean isArriving(File file, FileFormat<?> format) {
    if (inputs.size() >= MAX_WAITING_FILES) {
      return false;
    }
    WatchedPath<?> path = watcher.path(file, copies, format, true);
    use(path);
    return path.isArriving();
  }

  Set<WatchedPath<?>> paths() {
    return inputs.keySet();
  }

  /** Whether reading the same files again would give the same. */
  @SuppressWarnings("ReferenceEquality") // A file keeps its content object until it changes.
  public boolean isCurrent() {
    for (Map.Entry<WatchedPath<?>, FileContent<?>> input : inputs.entrySet()) {
      if (input.getKey().content() != input.getValue()) {
        return false;
      }
    }
    return true;
  }

  /** Whether both readers got the same, even if an unwanted file has come or gone between them. */
  @SuppressWarnings("ReferenceEquality")
  public boolean hasSameContentsAs(FileSet other) {
    boolean same = contents.size() == other.contents.size();
    for (int i = 0; same && i < contents.size(); i++) {
      same = contents.get(i) == other.contents.get(i);
    }
    return same;
  }

  /** The files whose latest version could not be used. */
  public List<FileContent<?>> unreadable() {
    List<FileContent<?>> unreadable = new ArrayList<>(contents);
    unreadable.removeIf(content -> content.problem().isEmpty());
    return unreadable;
  }
}
