package gate64.lists.download;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import gate64.dns.text.Text;
import gate64.lists.ListSource;
import gate64.lists.format.BlockList;
import gate64.system.Programs;
import gate64.system.Users;
import gate64.system.files.FileStamp;
import gate64.system.files.FileVersion;
import gate64.system.files.TextFile;
import io.netty.handler.codec.DateFormatter;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The folder of downloaded lists. Root and the daemon's user may both fill it, even at once: each
 * file is made under a new name, through no link, and put in place by rename.
 */
public final class Downloads {
  private static final long MAX_BYTES = 128 << 20;
  private static final String DRAFT = "draft";
  // Far longer than a download may take, so the run that made such a draft has died.
  private static final long STALE_SECONDS = 3600;
  // Half a day, so that the daily run finds every list due, whenever a reload has come between.
  private static final long DUE_SECONDS = 12 * 3600;
  // A mirror may serve a version for some hours after a newer one was made.
  private static final long MIRROR_LAG_MILLIS = 12 * 3_600_000;

  private final File folder;

  public Downloads(File folder) {
    this.folder = folder;
  }

  /** Whether the list is missing or old, or its last download has failed. */
  public boolean isDue(String url, long epochSeconds) {
    ListSource source = ListSource.downloaded(url, folder);
    FileStamp stamp = FileStamp.of(source.file());
    return !stamp.isFile()
        || source.problemFile().exists()
        || Math.abs(epochSeconds - stamp.modifiedSeconds()) >= DUE_SECONDS;
  }

  /** Returns the list, already freed. After an exception the old file is still there. */
  public BlockList update(String url, List<DownloadTool> tools) throws IOException {
    ListSource.downloaded(url, folder).renameOldFiles();
    ListSource source = ListSource.downloaded(url, folder);
    Path draft = newDraft(source);
    try {
      makeFolder(folder.toPath().toAbsolutePath());
      List<String> conditions = Validators.read(source);
      try (FileChannel file = create(draft)) {
        ToolOutput output = fetch(url, conditions, tools, file);
        if (output.isNotModified()) {
          // A new file shows the list's new age, whoever has made the old one.
          try (InputStream old = Files.newInputStream(source.file().toPath(), NOFOLLOW_LINKS)) {
            old.transferTo(Channels.newOutputStream(file.truncate(0)));
          }
        } else {
          conditions = output.hasShownHeaders() ? output.conditions() : conditionsByOwnClock();
        }
        file.force(true);
      }
      BlockList list = check(draft.toFile(), source.file());
      Files.move(draft, source.file().toPath(), ATOMIC_MOVE);
      note(source, source.validatorsFile(), Validators.text(source.file().length(), conditions));
      Files.deleteIfExists(source.problemFile().toPath());
      return list;
    } catch (IOException e) {
      String reason =
          explain(e)
              .replace(draft.toString(), folder.getPath())
              .replace(source.file().getPath(), source.shownFile());
      draft.toFile().delete();
      // The old file may be what is wrong, so the next request is for the whole list.
      source.validatorsFile().delete();
      note(source, source.problemFile(), Text.printable(reason));
      throw new IOException(reason, e);
    }
  }

  /** For a tool that does not show the server's own date. */
  @SuppressWarnings("JavaUtilDate") // Netty's signature
  private static List<String> conditionsByOwnClock() {
    Date since = new Date(System.currentTimeMillis() - MIRROR_LAG_MILLIS);
    return List.of("If-Modified-Since: " + DateFormatter.format(since));
  }

  /** Where one program fails, the next is tried. The first one's failure is the one reported. */
  private ToolOutput fetch(
      String url, List<String> conditions, List<DownloadTool> tools, FileChannel file)
      throws IOException {
    // On a router the folder is RAM, which others need too.
    long room = folder.getUsableSpace();
    IOException firstFailure = null;
    for (DownloadTool tool : tools) {
      try {
        return tool.fetch(
            url,
            conditions,
            Channels.newOutputStream(file.truncate(0)),
            room > 0 ? Math.min(MAX_BYTES, room / 2) : MAX_BYTES);
      } catch (Programs.FailedException e) {
        firstFailure = firstFailure == null ? e : firstFailure;
      }
    }
    throw Objects.requireNonNull(firstFailure);
  }

  /**
   * Makes the folder. If it is root's and holds only downloads, it goes to that user, who does the
   * daily download.
   */
  public void prepareFor(int user) {
    Path path = folder.toPath().toAbsolutePath();
    try {
      makeFolder(path);
      List<File> files = TextFile.list(folder);
      boolean isOurs = files != null && Users.ownerOf(folder) == Users.ROOT;
      for (File file : Objects.requireNonNullElse(files, List.<File>of())) {
        isOurs &= ListSource.isFromDownload(file.getName());
      }
      if (isOurs && Users.isClosedTo(folder, user)) {
        Files.setAttribute(path, "unix:uid", user, NOFOLLOW_LINKS);
      }
    } catch (IOException e) {
      // The download names what keeps it from writing, and the daemon warns of a closed folder.
    }
  }

  private String explain(IOException e) {
    if (e instanceof AccessDeniedException) {
      return "no permission to write in " + folder;
    }
    return e instanceof FileAlreadyExistsException
        ? e.getMessage() + " is no folder"
        : Text.reason(e);
  }

  /** Judges it as the daemon would. A server that names no length can break off unnoticed. */
  private static BlockList check(File draft, File old) throws IOException {
    BlockList list = BlockList.read(FileVersion.of(draft, null));
    list.free();
    String flaw = list.flawAfter(outlineOf(old));
    if (!flaw.isEmpty() || list.isEmpty()) {
      throw new IOException(flaw.isEmpty() ? "it holds nothing but comments" : flaw);
    }
    return list;
  }

  private static BlockList outlineOf(File old) {
    try {
      BlockList list = BlockList.read(FileVersion.of(old, null));
      list.free();
      return list;
    } catch (IOException missingOrBroken) {
      return BlockList.NONE;
    }
  }

  private static void note(ListSource source, File target, String text) {
    Path draft = newDraft(source);
    try (FileChannel file = create(draft)) {
      file.write(ByteBuffer.wrap(text.getBytes(US_ASCII)));
      Files.move(draft, target.toPath(), ATOMIC_MOVE);
    } catch (IOException e) {
      // The command gives the result, even where nothing can be noted.
      draft.toFile().delete();
    }
  }

  private static Path newDraft(ListSource source) {
    return source
        .hiddenFile(Long.toHexString(ThreadLocalRandom.current().nextLong()) + "." + DRAFT)
        .toPath();
  }

  private static FileChannel create(Path draft) throws IOException {
    FileChannel file = FileChannel.open(draft, CREATE_NEW, WRITE);
    publish(draft, "rw-r--r--");
    return file;
  }

  private static void makeFolder(Path path) throws IOException {
    Path parent = path.getParent();
    if (parent != null && !Files.isDirectory(path)) {
      makeFolder(parent);
      Files.createDirectories(path);
      publish(path, "rwxr-xr-x");
    }
  }

  /** Whatever the umask, the daemon's user must be able to read it. */
  private static void publish(Path path, String permissions) {
    try {
      Files.getFileAttributeView(path, PosixFileAttributeView.class, NOFOLLOW_LINKS)
          .setPermissions(PosixFilePermissions.fromString(permissions));
    } catch (IOException e) {
      // FAT, as on a USB stick, has no permissions.
    }
  }

  /** Removes the downloads of all other URLs, and the drafts of runs that died. */
  public void keepOnly(List<String> urls, long epochSeconds) {
    List<File> kept = new ArrayList<>();
    for (String url : urls) {
      ListSource source = ListSource.downloaded(url, folder);
      kept.addAll(List.of(source.file(), source.problemFile(), source.validatorsFile()));
    }
    for (File file : Objects.requireNonNullElse(TextFile.list(folder), List.<File>of())) {
      boolean inUse =
          file.getName().endsWith(DRAFT)
              && Math.abs(epochSeconds - FileStamp.of(file).modifiedSeconds()) < STALE_SECONDS;
      if (ListSource.isFromDownload(file.getName()) && !inUse && !kept.contains(file)) {
        file.delete();
      }
    }
  }
}
