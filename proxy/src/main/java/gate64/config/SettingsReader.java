package gate64.config;

import gate64.dns.text.Spelling;
import gate64.dns.text.Text;
import gate64.status.Problem;
import gate64.status.StatusFile;
import gate64.system.files.TextFile;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * From a UCI file to settings.
 *
 * <p>On OpenWrt the daemon reads a file that the service has rendered from the owner's. Its first
 * line names that file, of which a copy stands beside it. Relative paths and all messages then
 * refer to the owner's file. If that is broken, its last good version is rendered, with the reason.
 */
public final class SettingsReader {
  public static final File DEFAULT_FILE = new File("/etc/config/gate64");

  static final int MAX_FILE_BYTES = 128 * 1024;
  private static final String RENDERED = "# rendered from ";
  private static final String REFUSED = "# refused: ";

  private SettingsReader() {}

  public static Settings read(File file) throws ConfigException {
    return parse(file, textOf(file));
  }

  /** For a reload. An empty file is then a failed save, and its defaults would cut off the LAN. */
  public static Settings readAgain(File file) throws ConfigException {
    String text = textOf(file);
    if (text.isBlank()) {
      throw Diagnostics.refusal(file + ":1: the file is empty");
    }
    return parse(file, text);
  }

  public static Settings defaults() throws ConfigException {
    return parse(DEFAULT_FILE, "");
  }

  /** Whether it is there, and this user may not read it, as it can hold keys. */
  public static boolean isClosed(File file) {
    return file.isFile() && !file.canRead();
  }

  /** The status file of a file that is broken or closed, so that commands still find the daemon. */
  public static File statusFileIn(File file) throws ConfigException {
    Settings found = defaults();
    if (isClosed(file)) {
      return StatusFile.liveBeside(found.get(Options.STATUS_FILE));
    }
    for (String line : Text.split(textOf(file), '\n')) {
      try {
        Settings alone =
            line.contains(Options.STATUS_FILE.name) ? parse(file, "config gate64\n" + line) : found;
        found = alone.isGiven(Options.STATUS_FILE) ? alone : found;
      } catch (ConfigException brokenLine) {
        // The default is the best guess then.
      }
    }
    return found.get(Options.STATUS_FILE);
  }

  static String textOf(File file) throws ConfigException {
    try {
      return TextFile.read(file, MAX_FILE_BYTES);
    } catch (IOException e) {
      throw Diagnostics.refusal("cannot read the configuration " + Text.reason(e));
    }
  }

  public static Settings parse(File file, String text) throws ConfigException {
    Diagnostics diagnostics = new Diagnostics(file.getPath());
    Diagnostics owners = diagnostics;
    List<Problem> refusal = new ArrayList<>(0);
    if (text.startsWith(RENDERED)) {
      for (String line : Text.split(text, '\n')) {
        if (line.startsWith(REFUSED)) {
          refusal.addAll(Diagnostics.refusal(line.substring(REFUSED.length())).errors());
        }
      }
      owners = new Diagnostics(Text.before(text, '\n').substring(RENDERED.length()));
      sectionsOf(textOf(new File(file + ".source")), owners.file, owners);
    }
    List<Section> sections = sectionsOf(text, owners.file, diagnostics);
    if (diagnostics.hasErrors()) {
      // The owner's file by itself may be refused for a long logical interface name, which is fine.
      owners.throwIfAnyError();
      diagnostics.throwIfAnyError();
    }
    return new Settings(file, text, sections, owners, refusal);
  }

  private static List<Section> sectionsOf(String text, String ownersFile, Diagnostics diagnostics)
      throws ConfigException {
    if (text.isBlank()) {
      diagnostics.warn(1, "the file is empty, so the defaults apply");
    }
    List<UciSection> parsed = UciParser.parse(text, diagnostics);
    diagnostics.takeFingerprint(parsed);
    File folder = folderOf(new File(ownersFile));
    List<UciSection> placed = StrayOptions.rehome(parsed, diagnostics);
    List<SectionReader> readers = new ArrayList<>();
    List<String> typeWords = new ArrayList<>();
    for (SectionType type : SectionType.values()) {
      typeWords.add(type.word);
      List<UciSection> parts = new ArrayList<>(placed);
      parts.removeIf(part -> !part.type().equals(type.word));
      if (type.usualName.isEmpty()) {
        parts.forEach(
            part -> readers.add(new SectionReader(type, List.of(part), folder, diagnostics)));
      } else {
        readers.add(new SectionReader(type, parts, folder, diagnostics));
      }
    }
    for (UciSection section : parsed) {
      if (!typeWords.contains(section.type())) {
        diagnostics.warn(
            section.line(),
            "unknown section type "
                + Diagnostics.quote(section.type())
                + "; the nearest known one is "
                + Diagnostics.quote(Spelling.nearest(section.type(), typeWords)));
      }
    }
    Consistency.check(readers);
    StrayOptions.refuseLostServers(placed, readers.get(0), diagnostics);
    List<Section> sections = new ArrayList<>();
    readers.forEach(reader -> sections.add(reader.section));
    return sections;
  }

  /** Links are followed, so that every way to the file gives the same folder. */
  private static @Nullable File folderOf(File file) {
    try {
      return file.getCanonicalFile().getParentFile();
    } catch (IOException e) {
      return file.getAbsoluteFile().getParentFile();
    }
  }
}
