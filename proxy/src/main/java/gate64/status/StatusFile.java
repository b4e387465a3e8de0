package gate64.status;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.grack.nanojson.JsonObject;
import gate64.system.files.FileStamp;
import gate64.system.files.TextFile;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Writes the status file by atomic rename. A lock on a file beside it shows that the daemon lives:
 * unlike a process ID, that survives neither a crash nor a reboot, and is seen from outside a jail.
 */
public final class StatusFile {
  private static final int MAX_BYTES = 1024 * 1024;
  private static final Set<OpenOption> NEW_FILE =
      Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
  private static final FileAttribute<?> PRIVATE =
      PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"));

  private final StatusText text = new StatusText();
  private @Nullable File path;
  private @Nullable FileChannel lock;

  /** Writes a file's content. */
  public interface Contents {
    void writeTo(OutputStream out) throws IOException;
  }

  private static File beside(File path, String suffix) {
    return new File(path.getPath() + suffix);
  }

  public static File queriesBeside(File path) {
    return beside(path, ".queries");
  }

  public static File nameHoldersBeside(File path) {
    return beside(path, ".names");
  }

  /** Takes the lock, unless it holds it already. That also makes a folder that has been removed. */
  public void claim(File target) throws IOException {
    if (!target.equals(path) || !beside(target, ".lock").canWrite()) {
      takeLock(target);
    }
  }

  public void write(File target, JsonObject status) throws IOException {
    byte[] bytes = text.of(status).getBytes(US_ASCII);
    replace(target, false, out -> out.write(bytes));
  }

  public static File draftOf(File target) {
    return beside(target, ".new");
  }

  /**
   * Replaces a file by rename. If that fails, the old one goes too, so that nobody takes it for
   * current.
   */
  public static void replace(File target, boolean isPrivate, Contents contents) throws IOException {
    File draft = draftOf(target);
    try {
      draft.delete();
      // Never through a link, or into a file that somebody else has put there.
      try (OutputStream out =
          Channels.newOutputStream(
              isPrivate
                  ? FileChannel.open(draft.toPath(), NEW_FILE, PRIVATE)
                  : FileChannel.open(draft.toPath(), NEW_FILE))) {
        contents.writeTo(out);
      }
      Files.move(draft.toPath(), target.toPath(), StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      draft.delete();
      if (target.isFile()) {
        target.delete();
      }
      throw e;
    }
  }

  private void takeLock(File target) throws IOException {
    remove();
    // A rename would replace a device such as /dev/null.
    FileStamp stamp = FileStamp.of(target);
    if (stamp.exists() && !stamp.isFile()) {
      throw new IOException(target + " is no regular file");
    }
    File folder = target.getAbsoluteFile().getParentFile();
    try {
      if (folder != null && !FileStamp.of(folder).isFolder()) {
        Files.createDirectories(folder.toPath());
      }
    } catch (IOException e) {
      throw new IOException("the folder " + folder + " cannot be made", e);
    }
    File lockFile = beside(target, ".lock");
    // A daemon that root has run by hand leaves a lock file that the service's user cannot open.
    if (!lockFile.canWrite()) {
      if (lockFile.canRead() && isLive(target)) {
        throw new IOException("another gate64 is using " + target);
      }
      lockFile.delete();
    }
    FileChannel channel =
        FileChannel.open(lockFile.toPath(), StandardOpenOption.WRITE, StandardOpenOption.CREATE);
    try {
      if (channel.tryLock() == null) {
        throw new IOException("another gate64 is using " + target);
      }
    } catch (IOException e) {
      channel.close();
      throw e;
    }
    lock = channel;
    path = target;
  }

  /** Whether the files of that name are this daemon's, and not another's. */
  public boolean holds(File target) {
    return target.equals(path);
  }

  public void remove() throws IOException {
    File held = path;
    path = null;
    if (held != null && lock != null) {
      held.delete();
      lock.close();
    }
  }

  /** Also for the file of queries. */
  public static JsonValue read(File path) throws IOException {
    return JsonValue.parse(TextFile.read(path, MAX_BYTES));
  }

  /** The usual file, unless a daemon keeps another in that folder. */
  public static File liveBeside(File usual) {
    for (File file :
        Objects.requireNonNullElse(TextFile.list(usual.getParentFile()), List.<File>of())) {
      try {
        if (isLive(file) && !isLive(usual)) {
          return file;
        }
      } catch (IOException closedToUs) {
        // Another may be open.
      }
    }
    return usual;
  }

  /** Whether a daemon holds the lock of this status file. */
  public static boolean isLive(File path) throws IOException {
    File lockFile = beside(path, ".lock");
    if (!FileStamp.of(lockFile).isFile()) {
      return false;
    }
    try (FileChannel channel = FileChannel.open(lockFile.toPath())) {
      return channel.tryLock(0, Long.MAX_VALUE, true) == null;
    } catch (OverlappingFileLockException heldInThisProcess) {
      return true;
    }
  }
}
