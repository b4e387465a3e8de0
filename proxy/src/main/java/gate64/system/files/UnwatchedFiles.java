package gate64.system.files;

import gate64.dns.text.Text;
import java.io.File;
import java.io.IOException;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Files that are read once, on the caller's thread. */
record UnwatchedFiles(@Nullable File copies) implements FileSource {
  @Override
  public <T> FileContent<T> read(File file, FileFormat<T> format) {
    FileVersion version = FileVersion.of(file, copies);
    try {
      return new FileContent<>(version, format.parser().parse(version, null), "", true);
    } catch (IOException e) {
      return new FileContent<>(version, null, Text.reason(e), true);
    }
  }

  @Override
  public FileContent<List<File>> list(File folder, Predicate<File> wanted, FileFormat<?> format) {
    FileContent<List<File>> listing = read(folder, FileFormat.FOLDER);
    if (listing.value() != null) {
      listing.value().removeIf(wanted.negate());
    }
    return listing;
  }

  @Override
  public FileSource withCopies(@Nullable File folder) {
    return new UnwatchedFiles(folder);
  }
}
