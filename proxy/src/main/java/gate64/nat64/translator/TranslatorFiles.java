package gate64.nat64.translator;

import gate64.system.files.FileContent;
import gate64.system.files.FileFormat;
import gate64.system.files.FileSource;
import gate64.system.files.FileVersion;
import java.io.File;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What the files of tayga and of gate64-jool-watch say. */
public final class TranslatorFiles {
  private static final FileFormat<TaygaConfig> TAYGA =
      FileFormat.ofText("tayga", FileFormat.Writing.IN_PLACE, 256 * 1024, TaygaConfig::parse);

  record TaygaFile(FileVersion version, TaygaConfig config) {}

  /** By the device that they name, which is empty where one names none. */
  final Map<String, List<TaygaFile>> tayga = new LinkedHashMap<>();

  final File joolPath;
  final @Nullable JoolReport jool;

  /**
   * @param root the folder that holds etc and var
   * @param taygaPaths none for the usual places
   */
  public TranslatorFiles(File root, List<File> taygaPaths, File joolPath, FileSource files) {
    for (File path : taygaPaths(root, taygaPaths, files)) {
      FileContent<TaygaConfig> content = files.read(path, TAYGA);
      TaygaConfig config = content.value();
      if (config != null) {
        tayga
            .computeIfAbsent(config.device(), device -> new ArrayList<>())
            .add(new TaygaFile(content.version(), config));
      }
    }
    this.joolPath = joolPath;
    jool = files.read(joolPath, JoolReport.FORMAT).value();
  }

  public boolean isEmpty() {
    return tayga.isEmpty() && jool == null;
  }

  /** The given ones, or else the usual places. */
  private static List<File> taygaPaths(File root, List<File> given, FileSource files) {
    if (!given.isEmpty()) {
      return given;
    }
    List<File> paths = new ArrayList<>(confFilesIn(new File(root, "var/etc"), "tayga-", files));
    paths.addAll(confFilesIn(new File(root, "etc/tayga"), "", files));
    paths.add(new File(root, "etc/tayga.conf"));
    return paths;
  }

  private static List<File> confFilesIn(File folder, String start, FileSource files) {
    Predicate<File> wanted =
        file -> file.getName().startsWith(start) && file.getName().endsWith(".conf");
    return Objects.requireNonNullElse(files.list(folder, wanted, TAYGA).value(), List.of());
  }
}
