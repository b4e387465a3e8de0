package gate64.cli;

import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.dns.text.Text;
import gate64.report.status.JsonValue;
import gate64.report.status.StatusFile;
import gate64.system.Programs;
import gate64.system.files.TextFile;
import java.io.File;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;

/** The daemon as commands see it: through its status file. */
record RunningDaemon(File statusFile) {
  private static final long POLL_MILLIS = 50;
  private static final long PATIENCE_SECONDS = 30;
  // These are handed over to dnsmasq only where gate64 cannot read what they include.
  private static final List<String> INCLUDES =
      List.of("conf-script", "conf-file", "conf-dir", "servers-file");

  /** A condition that may need to read files. */
  interface Check {
    boolean holds() throws IOException;
  }

  static RunningDaemon find(Settings settings) throws IOException {
    RunningDaemon daemon = new RunningDaemon(settings.statusFile());
    daemon.status();
    return daemon;
  }

  JsonValue status() throws IOException {
    if (!StatusFile.isLive(statusFile)) {
      throw new IOException("gate64 is not running: no daemon keeps " + statusFile);
    }
    return new JsonValue(StatusFile.read(statusFile));
  }

  /** A note for each line of dnsmasq's that may block names where gate64 cannot lift that. */
  List<String> blocksOutOfReach() throws IOException {
    List<String> notes = new ArrayList<>();
    for (JsonValue line : status().get("dnsmasq").get("handed_over").items()) {
      String directive = line.get("directive").text();
      if (INCLUDES.contains(directive)) {
        notes.add(
            Text.printable(
                "dnsmasq may still block names: gate64 cannot read the "
                    + directive
                    + " at "
                    + line.get("where").text()));
      }
    }
    return notes;
  }

  /** Whether it came to hold in time. */
  boolean await(Check check) throws IOException {
    for (long waited = 0; !check.holds(); waited += POLL_MILLIS) {
      if (waited > 1000 * PATIENCE_SECONDS) {
        return false;
      }
      sleep(POLL_MILLIS);
    }
    return true;
  }

  static void sleep(long millis) throws IOException {
    try {
      Thread.sleep(millis);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    }
  }

  /** Returns once the daemon has taken the file's settings. */
  void reload(File configFile) throws IOException {
    // On OpenWrt the daemon reads a copy that the service makes.
    if (new File("/etc/rc.common").canRead()
        && configFile.getCanonicalFile().equals(SettingsReader.DEFAULT_FILE.getCanonicalFile())) {
      Programs.output(new File("/etc/init.d/gate64"), "reload");
      return;
    }
    JsonValue before = status();
    long pid = before.get("pid").number();
    // In another PID namespace, the same number is another process.
    if (!TextFile.readOrEmpty(new File("/proc/" + pid + "/cmdline")).contains("\0run\0")) {
      throw new IOException("the daemon's process is out of sight");
    }
    try {
      Programs.output(new File("/bin/sh"), "-c", "kill -HUP " + pid);
    } catch (Programs.FailedException e) {
      throw new IOException("no permission to signal the daemon", e);
    }
    long count = before.get("reloads").get("count").number();
    if (!await(() -> status().get("reloads").get("count").number() > count)) {
      throw new IOException("the daemon has not reloaded");
    }
    JsonValue reload = status().get("reloads");
    // Two files that leave status_file at its default lead to the same daemon.
    File daemonsFile = new File(reload.get("file").text());
    if (!daemonsFile.getCanonicalFile().equals(configFile.getCanonicalFile())) {
      throw new IOException("the daemon runs with " + daemonsFile);
    }
    List<String> problems = reload.get("problems").texts();
    if (!problems.isEmpty()) {
      throw new IOException(String.join("; ", problems));
    }
  }
}
