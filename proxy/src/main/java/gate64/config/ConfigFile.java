package gate64.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import gate64.system.Users;
import gate64.system.files.FileStamp;
import gate64.system.files.TextFile;
import java.io.File;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;

/** Changes the configuration file by rename, with its encoding, owner and mode kept. */
public final class ConfigFile {
  // Removes the draft when its input ends, which it does however this process ends.
  private static final String JANITOR = "trap '' HUP INT TERM; echo; read -r _; rm -f \"$0\"";

  private ConfigFile() {}

  /** Whether the file has changed. A link stays, and its target is edited. */
  public static boolean edit(File file, DomainEdit edit) throws IOException, ConfigException {
    Path path = file.toPath().toRealPath();
    try {
      while (true) {
        FileStamp opened = FileStamp.of(path.toFile());
        try (FileChannel channel =
            FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
          // Another command may be at work. No draft is made until that one is done.
          channel.lock().release();
          byte[] bytes = Channels.newInputStream(channel).readAllBytes();
          byte[] edited = edited(path, bytes, edit);
          if (Arrays.equals(edited, bytes)) {
            return false;
          } else if (replace(path, opened, channel, edited)) {
            return true;
          }
        }
      }
    } catch (AccessDeniedException e) {
      throw new IOException("no permission to change " + file + "; run this as root", e);
    }
  }

  private static byte[] edited(Path path, byte[] bytes, DomainEdit edit)
      throws IOException, ConfigException {
    // Read byte for byte, comments survive even if they are no valid UTF-8.
    Charset charset =
        TextFile.charsetOf(bytes).equals(UTF_8) ? ISO_8859_1 : TextFile.charsetOf(bytes);
    byte[] edited = edit.applyTo(path.toString(), new String(bytes, charset)).getBytes(charset);
    if (edited.length > SettingsReader.MAX_FILE_BYTES) {
      throw Diagnostics.refusal(
          path
              + " would be larger than the limit of "
              + SettingsReader.MAX_FILE_BYTES / 1024
              + " KiB");
    }
    return edited;
  }

  /** False if the file is no longer the one that was read. */
  private static boolean replace(Path path, FileStamp read, FileChannel channel, byte[] content)
      throws IOException {
    Path draft =
        path.resolveSibling(
            "."
                + path.getFileName()
                + "."
                + Long.toHexString(ThreadLocalRandom.current().nextLong()));
    Process janitor =
        new ProcessBuilder("/bin/sh", "-c", JANITOR, draft.toString())
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    try {
      janitor.getInputStream().read();
      // This comes before the lock, which ends when any descriptor of the file is closed.
      Files.copy(path, draft, StandardCopyOption.COPY_ATTRIBUTES);
      if (Users.ownerOf(draft.toFile()) != Users.ownerOf(path.toFile())) {
        throw new AccessDeniedException(path.toString());
      }
      try (FileChannel out =
          FileChannel.open(draft, StandardOpenOption.WRITE, StandardOpenOption.TRUNCATE_EXISTING)) {
        Channels.newOutputStream(out).write(content);
        out.force(true);
      }
      channel.lock();
      boolean isUnchanged = read.sameAs(FileStamp.of(path.toFile()));
      if (isUnchanged) {
        Files.move(draft, path, StandardCopyOption.ATOMIC_MOVE);
      }
      return isUnchanged;
    } finally {
      Files.deleteIfExists(draft);
      janitor.getOutputStream().close();
    }
  }
}
