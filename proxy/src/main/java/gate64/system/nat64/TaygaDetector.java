package gate64.system.nat64;

import gate64.dns.address.Nat64Prefix;
import gate64.system.files.WatchedFile;
import gate64.system.files.WatchedFolder;
import gate64.system.log.Log;
import java.io.File;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the tayga instances that run as a NAT64. */
final class TaygaDetector {
  private static final int MAX_BYTES = 256 * 1024;

  private final WatchedFolder generated;
  private final WatchedFolder instances;
  private final File mainFile;
  private final List<File> configured;
  private final Kernel kernel;
  private final Log log;
  private Map<File, ConfigFile> files = Map.of();
  private final Map<String, Running> running = new HashMap<>();

  private record Running(String attachment, Nat64State state) {}

  private static final class ConfigFile {
    final File path;
    final WatchedFile watched;
    TaygaConfig config = TaygaConfig.parse("");

    ConfigFile(File path, Log log) {
      this.path = path;
      watched = new WatchedFile(path, MAX_BYTES, log);
    }
  }

  TaygaDetector(File root, List<File> configured, Kernel kernel, Log log) {
    generated = new WatchedFolder(new File(root, "var/etc"));
    instances = new WatchedFolder(new File(root, "etc/tayga"));
    mainFile = new File(root, "etc/tayga.conf");
    this.configured = configured;
    this.kernel = kernel;
    this.log = log;
  }

  /** One finding for each device that a file names. */
  List<Nat64State> poll() {
    Map<String, List<ConfigFile>> byDevice = readFiles();
    for (String device : running.keySet()) {
      byDevice.putIfAbsent(device, List.of());
    }
    List<Nat64State> findings = new ArrayList<>();
    for (Map.Entry<String, List<ConfigFile>> entry : byDevice.entrySet()) {
      findings.add(examine(entry.getKey(), entry.getValue()));
    }
    return findings;
  }

  private Map<String, List<ConfigFile>> readFiles() {
    Map<File, ConfigFile> current = new HashMap<>();
    Map<String, List<ConfigFile>> byDevice = new LinkedHashMap<>();
    for (File path : configured.isEmpty() ? usualPlaces() : configured) {
      ConfigFile file = files.get(path);
      file = file == null ? new ConfigFile(path, log) : file;
      current.put(path, file);
      String text = file.watched.poll();
      if (text != null) {
        file.config = TaygaConfig.parse(text);
      }
      if (!file.config.device().isEmpty()) {
        byDevice.computeIfAbsent(file.config.device(), device -> new ArrayList<>()).add(file);
      }
    }
    files = current;
    return byDevice;
  }

  private List<File> usualPlaces() {
    List<File> paths = new ArrayList<>(filesIn(generated));
    paths.removeIf(path -> !path.getName().startsWith("tayga-"));
    paths.addAll(filesIn(instances));
    paths.add(mainFile);
    paths.removeIf(path -> !path.getName().endsWith(".conf"));
    return paths;
  }

  private static List<File> filesIn(WatchedFolder folder) {
    return Objects.requireNonNullElse(folder.poll(), List.of());
  }

  private Nat64State examine(String device, List<ConfigFile> candidates) {
    String subject = "tayga's device " + device + " ";
    String idle = kernel.whyIdle(device);
    Running known = running.get(device);
    if (idle != null && known != null && kernel.isUnreadable(device)) {
      return known.state();
    }
    if (idle != null || kernel.hasIpv4DefaultRoute(device)) {
      running.remove(device);
      return Nat64State.forwarder(
          subject
              + (idle != null ? idle : "has the IPv4 default route, so it is a CLAT, not a NAT64"));
    }
    // tayga reads its file once. An edit counts only after it has attached anew.
    String attachment = kernel.attachment(device);
    if (known != null && known.attachment().equals(attachment)) {
      return known.state();
    }
    running.remove(device);
    ConfigFile file = choose(device, candidates);
    if (file == null) {
      return Nat64State.forwarder(
          subject + "is up, but no single file gives the prefix that is routed into it");
    }
    Nat64State state = judge(device, subject, file);
    if (state.isDns64() && candidates.size() == 1) {
      running.put(device, new Running(attachment, state));
    }
    return state;
  }

  /** A sample file may name the same device as the live one. The route tells them apart. */
  private @Nullable ConfigFile choose(String device, List<ConfigFile> candidates) {
    Set<Optional<Nat64Prefix>> prefixes = new HashSet<>();
    for (ConfigFile file : candidates) {
      prefixes.add(Optional.ofNullable(file.config.prefix()));
    }
    for (ConfigFile file : candidates) {
      Nat64Prefix prefix = file.config.prefix();
      if (prefixes.size() == 1 || (prefix != null && kernel.routes(prefix.prefix(), device))) {
        return file;
      }
    }
    return null;
  }

  private static Nat64State judge(String device, String subject, ConfigFile file) {
    Nat64Prefix prefix = file.config.prefix();
    if (file.config.hasClatAddress()) {
      return Nat64State.forwarder(subject + "is a CLAT, not a NAT64");
    }
    if (prefix == null) {
      return Nat64State.forwarder(subject + "is up, but " + file.path + " has no usable prefix");
    }
    if (!file.config.hasPool()) {
      return Nat64State.forwarder(
          subject
              + "has no dynamic-pool, so it translates only mapped hosts; set mode 'on' if that is your NAT64");
    }
    return Nat64State.dns64(
        List.of(prefix), file.path.getPath(), "tayga is running on device " + device);
  }
}
