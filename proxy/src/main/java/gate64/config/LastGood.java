package gate64.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import gate64.dns.text.Text;
import gate64.status.Problem;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A copy of the configuration that the daemon last took, for a start with a broken file. */
public final class LastGood {
  public static final LastGood NONE = new LastGood(null);

  // The owner's text as it was, in UTF-8. The number is that of this format.
  private static final String NAME = "last-good.v1";

  private final @Nullable Path folder;
  private volatile List<Problem> problems = List.of();

  public LastGood(@Nullable File folder) {
    this.folder = folder == null ? null : folder.toPath();
  }

  /** The file's settings, or else those of the copy, which then say what is wrong with the file. */
  public Settings read(File file) throws ConfigException {
    File copy = folder == null ? null : folder.resolve(NAME).toFile();
    if (copy == null || !copy.isFile()) {
      return SettingsReader.read(file);
    }
    try {
      Settings settings = SettingsReader.readAgain(file);
      if (settings.get(Options.ENABLED) || settings.warnings().isEmpty()) {
        return settings;
      }
      // The service starts no daemon for a file that is switched off, unless by a typo.
      throw new ConfigException(settings.warnings(), List.of());
    } catch (ConfigException broken) {
      try {
        return SettingsReader.parse(file, SettingsReader.textOf(copy)).inPlaceOf(broken.errors());
      } catch (ConfigException alsoBroken) {
        throw broken;
      }
    }
  }

  /** Writes only what has changed, since the disk may be an SD card. */
  public void keep(Settings settings) {
    if (folder == null || !settings.refusal().isEmpty()) {
      return;
    }
    Path copy = folder.resolve(NAME);
    byte[] text = settings.text.getBytes(UTF_8);
    try {
      if (!settings.get(Options.ENABLED)) {
        Files.deleteIfExists(copy);
      } else if (!Files.exists(copy) || !Arrays.equals(Files.readAllBytes(copy), text)) {
        Path draft = folder.resolve(NAME + ".new");
        Files.deleteIfExists(draft);
        Files.createFile(
            draft,
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        Files.write(draft, text, StandardOpenOption.WRITE, StandardOpenOption.SYNC);
        Files.move(draft, copy, StandardCopyOption.ATOMIC_MOVE);
      }
      problems = List.of();
    } catch (IOException e) {
      problems =
          List.of(
              Problem.warning(
                  "configuration",
                  "cannot keep a copy of the configuration, for a start with a broken file: "
                      + Text.reason(e),
                  "make room in " + folder + ", let gate64's user write there, and reload"));
    }
  }

  public List<Problem> problems() {
    return problems;
  }
}
