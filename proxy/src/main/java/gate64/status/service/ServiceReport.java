package gate64.status.service;

import gate64.dns.text.Text;
import gate64.status.Problem;
import gate64.system.files.FileFormat;
import gate64.system.files.FileSource;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * What OpenWrt's service, which runs as root, tells the daemon. Each line starts with a word:
 *
 * <ul>
 *   <li>watch PATH: the service has work at each change of it
 *   <li>watch-if-closed PATH: the service copies it if the daemon cannot read it
 *   <li>dnsmasq closed: its only server is gate64
 *   <li>translator started|own|failed, with start_translator
 *   <li>withheld DEVICE: the translator that it has started is closed to those clients
 *   <li>problem CHECK TEXT -> CURE
 *   <li>odhcpd running|stopped, with announce_pref64
 *   <li>network NAME STATE [PREFIX], for each served network that advertises
 * </ul>
 */
public final class ServiceReport {
  public static final ServiceReport NONE = new ServiceReport("");

  // As many as gate64 reads of one folder.
  private static final int MAX_ENTRIES = 512;
  private static final FileFormat<ServiceReport> FORMAT =
      FileFormat.ofText(
          "service's report", FileFormat.Writing.ATOMIC, 256 * 1024, ServiceReport::new);
  // Every version of a file gets a value of its own, or else every version that is closed to us.
  private static final FileFormat<Object> ANY_CHANGE =
      new FileFormat<>("any change", FileFormat.Writing.ATOMIC, (file, earlier) -> new Object());
  private static final FileFormat<Object> CHANGE_IF_CLOSED =
      new FileFormat<>(
          "change if closed",
          FileFormat.Writing.ATOMIC,
          (file, earlier) -> file.isReadable() || file.isAbsent() ? null : new Object());

  /**
   * The state is "announced" or "own", each with a prefix, or "ready", "failed", "unrouted" or
   * "withheld".
   */
  public record Network(String name, String state, String prefix) {}

  private final List<String> lines = new ArrayList<>();

  public ServiceReport(String text) {
    Text.forEachLine(text, lines::add);
  }

  public static ServiceReport read(File path, FileSource files) {
    return Objects.requireNonNullElse(files.read(path, FORMAT).value(), NONE);
  }

  private List<String> values(String word) {
    List<String> values = new ArrayList<>();
    for (String line : lines) {
      if (line.startsWith(word + " ")) {
        values.add(line.substring(word.length() + 1).strip());
      }
    }
    return values;
  }

  /**
   * Reads the watched paths, so that the contents of the source change when the service has work.
   */
  public void watchThrough(FileSource files) {
    values("watch").forEach(path -> watch(new File(path), ANY_CHANGE, files));
    values("watch-if-closed").forEach(path -> watch(new File(path), CHANGE_IF_CLOSED, files));
  }

  private static void watch(File path, FileFormat<Object> format, FileSource files) {
    files.read(path, format);
    if (path.isDirectory()) {
      List<File> entries = files.list(path, entry -> true, format).value();
      for (int i = 0; entries != null && i < Math.min(entries.size(), MAX_ENTRIES); i++) {
        files.read(entries.get(i), format);
      }
    }
  }

  public boolean hasClosedDnsmasq() {
    return values("dnsmasq").contains("closed");
  }

  public boolean hasStartedTranslator() {
    return translator().equals("started");
  }

  public List<String> withheldDevices() {
    return values("withheld");
  }

  String translator() {
    return String.join("", values("translator"));
  }

  public List<Problem> problems() {
    List<Problem> problems = new ArrayList<>();
    for (String line : values("problem")) {
      int text = line.indexOf(' ');
      int cure = line.lastIndexOf(" -> ");
      if (text < cure) {
        problems.add(
            Problem.warning(
                line.substring(0, text),
                line.substring(text + 1, cure),
                line.substring(cure + " -> ".length())));
      }
    }
    return problems;
  }

  /** "running", "stopped", or empty if the service has not looked. */
  public String odhcpd() {
    return String.join("", values("odhcpd"));
  }

  public List<Network> networks() {
    List<Network> networks = new ArrayList<>();
    for (String line : values("network")) {
      List<String> words = Text.words(line);
      if (words.size() >= 2) {
        networks.add(
            new Network(
                words.get(0), words.get(1), String.join(" ", words.subList(2, words.size()))));
      }
    }
    return networks;
  }
}
