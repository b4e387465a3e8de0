package gate64.report.status;

import gate64.dns.text.Text;
import gate64.system.files.FileStamp;
import gate64.system.files.TextFile;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;

/**
 * How a command asks the daemon for a pause: a file beside the status file that holds the seconds,
 * or 0 to resume. The daemon removes it, and keeps the time itself.
 */
public final class PauseRequest {
  public static final int MAX_MINUTES = 24 * 60;

  private final File file;

  public PauseRequest(File statusFile) {
    file = new File(statusFile.getPath() + ".pause");
  }

  /** The folder is the daemon's, so root must follow no link in it. */
  public void make(long seconds) throws IOException {
    Path draft = Path.of(file + "." + ProcessHandle.current().pid());
    Files.deleteIfExists(draft);
    Files.writeString(draft, seconds + "\n", StandardOpenOption.CREATE_NEW);
    Files.getFileAttributeView(draft, PosixFileAttributeView.class, LinkOption.NOFOLLOW_LINKS)
        .setPermissions(PosixFilePermissions.fromString("rw-r--r--"));
    Files.move(draft, file.toPath(), StandardCopyOption.ATOMIC_MOVE);
  }

  public boolean isWaiting() {
    return FileStamp.of(file).isFile();
  }

  /** Removes it, and gives its seconds; -1 if there is none. */
  public long take() {
    if (!isWaiting()) {
      return -1;
    }
    long seconds = Text.number(TextFile.readOrEmpty(file), 60L * MAX_MINUTES);
    return file.delete() ? seconds : -1;
  }
}
