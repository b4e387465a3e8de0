package gate64.report.pref64;

import gate64.system.files.WatchedFile;
import gate64.system.log.Log;
import java.io.File;
import org.jspecify.annotations.Nullable;

/** Follows the report of gate64-pref64. It stays off the event loop. */
public final class Pref64Watch {
  /** Where OpenWrt's service has the report written. */
  public static final String DEFAULT_REPORT = "/var/run/gate64-service/pref64";

  private static final int MAX_BYTES = 16 * 1024;

  private final @Nullable WatchedFile file;
  private String text = "";
  private Pref64Report report = Pref64Report.NONE;

  /** Unless enabled, it never touches the file. */
  public Pref64Watch(boolean enabled, File reportFile, Log log) {
    file = enabled ? new WatchedFile(reportFile, MAX_BYTES, log) : null;
  }

  /** The same object as before while nothing has changed. */
  public Pref64Report poll() {
    String now = file == null ? null : file.poll();
    if (now != null && !now.equals(text)) {
      text = now;
      report = Pref64Report.parse(now);
    }
    return report;
  }
}
