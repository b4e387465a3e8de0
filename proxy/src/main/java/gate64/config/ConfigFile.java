package gate64.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import gate64.system.Users;
import gate64.system.files.FileStamp;
import gate64.system.files.LineReader;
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

/** Changes the configuration file by rename, with its encoding, owner and mode kept. */
public final class ConfigFile {
  private ConfigFile() {}

  /** Whether the file has changed. A link stays, and its target is edited. */
  public static boolean edit(File file, DomainEdit edit) throws IOException, ConfigException {
    Path path = file.toPath().toRealPath();
    Path draft =
        path.resolveSibling("." + path.getFileName() + "." + ProcessHandle.current().pid());
    try {
      Files.deleteIfExists(draft);
      // This comes before the lock, which ends when any descriptor of the file is closed.
      Files.copy(path, draft, StandardCopyOption.COPY_ATTRIBUTES);
      if (Users.ownerOf(draft.toFile()) != Users.ownerOf(file)) {
        throw new AccessDeniedException(file.getPath());
      }
      while (true) {
        FileStamp opened = FileStamp.of(path.toFile());
        try (FileChannel locked =
            FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
          locked.lock();
          // Another command may have replaced it while this one waited.
          if (opened.sameAs(FileStamp.of(path.toFile()))) {
            return replace(path, Channels.newInputStream(locked).readAllBytes(), draft, edit);
          }
        }
      }
    } catch (AccessDeniedException e) {
      throw new IOException("no permission to change " + file + "; run this as root", e);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  private static boolean replace(Path path, byte[] bytes, Path draft, DomainEdit edit)
      throws IOException, ConfigException {
    // Read byte for byte, comments survive even if they are no valid UTF-8.
    Charset charset =
        LineReader.charset(bytes).equals(UTF_8) ? ISO_8859_1 : LineReader.charset(bytes);
    String text = new String(bytes, charset);
    String edited = edit.applyTo(path.toString(), text);
    if (edited.equals(text)) {
      return false;
    }
    try (FileChannel out =
        FileChannel.open(draft, StandardOpenOption.WRITE, StandardOpenOption.TRUNCATE_EXISTING)) {
      Channels.newOutputStream(out).write(edited.getBytes(charset));
      out.force(true);
    }
    // Throws if the file has grown past its limit.
    SettingsReader.read(draft.toFile(), warning -> {});
    Files.move(draft, path, StandardCopyOption.ATOMIC_MOVE);
    return true;
  }
}
