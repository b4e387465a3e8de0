package gate64.system;

import gate64.dns.text.Text;
import gate64.system.files.TextFile;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;

/** User IDs. The bundled C library cannot look up names, so this reads the files itself. */
public final class Users {
  public static final int ROOT = 0;
  public static final int UNKNOWN = -1;
  private static final int WRITABLE_BY_GROUP_OR_OTHERS = 022;

  private Users() {}

  public static int own() {
    for (String line : Text.split(TextFile.readOrEmpty(new File("/proc/self/status")), '\n')) {
      List<String> words = Text.words(line);
      if (words.size() > 2 && words.get(0).equals("Uid:")) {
        return (int) Text.number(words.get(2), Integer.MAX_VALUE);
      }
    }
    return UNKNOWN;
  }

  /** The one that the packages run the daemon as. */
  public static int service() {
    for (String line : Text.split(TextFile.readOrEmpty(new File("/etc/passwd")), '\n')) {
      List<String> fields = Text.split(line, ':');
      if (fields.size() > 2 && fields.get(0).equals("gate64")) {
        return (int) Text.number(fields.get(2), Integer.MAX_VALUE);
      }
    }
    return UNKNOWN;
  }

  public static int ownerOf(File file) {
    return attribute(file, "unix:uid");
  }

  /** Whether the folder is another's, and only its owner may write in it. */
  public static boolean isClosedTo(File folder, int user) {
    int owner = ownerOf(folder);
    return user > ROOT
        && owner != UNKNOWN
        && owner != user
        && (attribute(folder, "unix:mode") & WRITABLE_BY_GROUP_OR_OTHERS) == 0;
  }

  private static int attribute(File file, String name) {
    try {
      return Files.getAttribute(file.toPath(), name) instanceof Integer number ? number : UNKNOWN;
    } catch (IOException e) {
      return UNKNOWN;
    }
  }
}
