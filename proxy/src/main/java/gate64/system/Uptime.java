package gate64.system;

import gate64.dns.text.Text;
import gate64.system.files.TextFile;
import java.io.File;

/** The time since the boot. Unlike the wall clock it never jumps, and scripts can read it too. */
public final class Uptime {
  private Uptime() {}

  /** -1 if it cannot be read. The root is the folder that holds proc. */
  public static long seconds(File root) {
    return secondsIn(TextFile.readOrEmpty(new File(root, "proc/uptime")));
  }

  /** From the text of /proc/uptime. */
  public static long secondsIn(String text) {
    return Text.number(Text.before(text, '.'), Long.MAX_VALUE);
  }
}
