package gate64.report.status;

import static java.nio.charset.StandardCharsets.US_ASCII;

import gate64.dns.text.Text;
import gate64.system.files.FileStamp;
import gate64.system.files.FileStreams;
import gate64.system.files.TextFile;
import gate64.system.log.Log;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.StandardOpenOption;
import java.text.ParseException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Writes the status file by atomic rename. A lock on a file beside it shows that the daemon lives:
 * unlike a process ID, that survives neither a crash nor a reboot, and is seen from outside a jail.
 */
public final class StatusFile {
  private static final int MAX_BYTES = 1024 * 1024;

  private final Log log;
  private @Nullable File path;
  private @Nullable FileChannel lock;

  public StatusFile(Log log) {
    this.log = log;
  }

  private static File beside(File path, String suffix) {
    return new File(path.getPath() + suffix);
  }

  public static File queriesBeside(File path) {
    return beside(path, ".queries");
  }

  /** Whether it worked. A failure is logged, and never stops DNS. */
  public boolean write(File target, Map<String, Object> fields) {
    File draft = beside(target, ".new");
    try {
      if (!target.equals(path) || !beside(target, ".lock").canWrite()) {
        claim(target);
      }
      try (OutputStream out = FileStreams.write(draft)) {
        out.write(Json.write(fields).getBytes(US_ASCII));
      }
      if (!draft.renameTo(target)) {
        throw new IOException(target + " cannot be replaced");
      }
      return true;
    } catch (IOException | InvalidPathException e) {
      log.warnRarely(
          "status file", "cannot write the status file, but DNS goes on: " + Text.reason(e));
      return false;
    }
  }

  private void claim(File target) throws IOException {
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
      // This names the cause of a failure, which NIO's exceptions do not.
      FileStreams.write(lockFile).close();
    }
    FileChannel channel = FileChannel.open(lockFile.toPath(), StandardOpenOption.WRITE);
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
    beside(target, ".new").delete();
  }

  /** Whether the files of that name are this daemon's, and not another's. */
  public boolean holds(File target) {
    return target.equals(path);
  }

  public void remove() {
    try {
      if (path != null && lock != null) {
        Files.deleteIfExists(path.toPath());
        lock.close();
      }
    } catch (IOException e) {
      log.warnRarely("status file", "cannot remove the status file: " + Text.reason(e));
    }
    path = null;
    lock = null;
  }

  public static Map<String, Object> read(File path) throws IOException {
    try {
      return JsonReader.readObject(TextFile.read(path, MAX_BYTES));
    } catch (ParseException e) {
      throw new IOException(Text.reason(e), e);
    }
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
