package gate64.resolve.blocking;

import gate64.dns.text.Text;
import gate64.system.files.TextFile;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The files that processes have open, as far as /proc shows them to our user. */
final class OpenFiles {
  private OpenFiles() {}

  static boolean hasWriter(File file) {
    try {
      Path wanted = file.toPath().toRealPath();
      for (String process : namesIn("/proc")) {
        if (Text.number(process, Integer.MAX_VALUE) > 0) {
          for (String descriptor : namesIn("/proc/" + process + "/fd")) {
            if (writes("/proc/" + process, descriptor, wanted)) {
              return true;
            }
          }
        }
      }
      return false;
    } catch (IOException gone) {
      return false;
    }
  }

  private static String[] namesIn(String folder) {
    String[] names = new File(folder).list();
    return names == null ? new String[0] : names;
  }

  private static boolean writes(String process, String descriptor, Path wanted) {
    try {
      if (!Files.readSymbolicLink(Path.of(process, "fd", descriptor)).equals(wanted)) {
        return false;
      }
    } catch (IOException closed) {
      return false;
    }
    String info = TextFile.readOrEmpty(new File(process + "/fdinfo/" + descriptor));
    // The flags are octal, and their last digit is 0 for a reader.
    return TextFile.field(info, "flags") % 10 > 0;
  }
}
