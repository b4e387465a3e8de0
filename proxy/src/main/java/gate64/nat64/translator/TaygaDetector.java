package gate64.nat64.translator;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.nat64.translator.TranslatorFiles.TaygaFile;
import gate64.system.Distribution;
import gate64.system.net.RouteTable;
import java.io.File;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the tayga instances that run as a NAT64. */
final class TaygaDetector {
  private static final Prefix ALL_OF_IPV4 = new Prefix(Address.of("0.0.0.0"), 0);

  private final Kernel kernel;
  private final Map<String, Running> running = new HashMap<>();

  private record Running(String attachment, Nat64State state) {}

  TaygaDetector(Kernel kernel) {
    this.kernel = kernel;
  }

  /** One finding for each device that a file names, or on which tayga was seen to run. */
  List<Nat64State> detect(Map<String, List<TaygaFile>> byDevice, RouteTable routes) {
    Set<String> devices = new LinkedHashSet<>(byDevice.keySet());
    devices.addAll(running.keySet());
    List<Nat64State> findings = new ArrayList<>();
    for (String device : devices) {
      findings.add(examine(device, byDevice.getOrDefault(device, List.of()), routes));
    }
    return findings;
  }

  private Nat64State examine(String device, List<TaygaFile> candidates, RouteTable routes) {
    String subject = device.isEmpty() ? "tayga's device " : "tayga's device " + device + " ";
    String idle = device.isEmpty() ? "is not named in its file" : kernel.whyIdle(device);
    Running known = running.get(device);
    if (idle != null && known != null && kernel.isUnreadable(device)) {
      return known.state();
    }
    if (idle != null || routes.leadsInto(ALL_OF_IPV4, device)) {
      running.remove(device);
      if (idle == null) {
        return Nat64State.forwarder(
            subject + "has the IPv4 default route, so it is a CLAT, not a NAT64");
      }
      return notRunning(subject + idle, candidates);
    }
    // tayga reads its file once. An edit counts only after it has attached anew.
    String attachment = kernel.attachment(device);
    if (known != null && known.attachment().equals(attachment)) {
      return known.state();
    }
    running.remove(device);
    TaygaFile file = choose(device, candidates, routes);
    if (file == null) {
      String reason = subject + "is up, but no single file gives the prefix that is routed into it";
      return Nat64State.stopped(reason)
          .withProblem(reason, "name its file in list tayga_conf, and see: ip -6 route");
    }
    Nat64State state = judge(device, subject, file);
    // A file that was written just before tayga started is read a moment later.
    if (state.isDns64() && candidates.size() == 1 && file.version().isLatest()) {
      running.put(device, new Running(attachment, state));
    }
    return state;
  }

  private static Nat64State notRunning(String reason, List<TaygaFile> candidates) {
    Nat64State state = Nat64State.forwarder(reason);
    for (TaygaFile file : candidates) {
      File path = file.version().path();
      state =
          file.config().isNat64() && !file.config().device().isEmpty() ? state.expecting() : state;
      if (!file.config().hasClatAddress()) {
        state =
            state.withProblem(
                "tayga is set up in " + path + ", but is not running",
                "run: "
                    + Distribution.serviceCommand(
                        Distribution.isOpenWrt() ? "network" : "tayga", "restart")
                    + "; if tayga refuses the file, it says why with: tayga -d -c "
                    + path);
      }
    }
    return state;
  }

  /** A sample file may name the same device as the live one. The route tells them apart. */
  private static @Nullable TaygaFile choose(
      String device, List<TaygaFile> candidates, RouteTable routes) {
    Set<Optional<Nat64Prefix>> prefixes = new HashSet<>();
    for (TaygaFile file : candidates) {
      prefixes.add(Optional.ofNullable(file.config().prefix()));
    }
    for (TaygaFile file : candidates) {
      Nat64Prefix prefix = file.config().prefix();
      if (prefixes.size() == 1 || (prefix != null && routes.leadsInto(prefix.prefix(), device))) {
        return file;
      }
    }
    return null;
  }

  private static Nat64State judge(String device, String subject, TaygaFile file) {
    Nat64Prefix prefix = file.config().prefix();
    if (file.config().hasClatAddress()) {
      return Nat64State.forwarder(subject + "is a CLAT, not a NAT64");
    }
    if (prefix == null) {
      return Nat64State.forwarder(
          subject + "is up, but " + file.version().path() + " has no usable prefix");
    }
    Prefix pool = file.config().pool();
    Nat64State state =
        pool == null
            ? Nat64State.forwarder(
                subject
                    + "has no dynamic-pool, so it translates only mapped hosts; set mode 'on' if that is your NAT64")
            : Nat64State.dns64(
                List.of(prefix),
                file.version().path().getPath(),
                "tayga is running on device " + device);
    return state.withTranslators(
        List.of(
            new Translator(
                Translator.TranslatorKind.TAYGA,
                "tayga on device " + device,
                prefix,
                device,
                pool,
                file.config().ipv6Address())),
        Set.of());
  }

  /** The prefixes of the instances that run as a CLAT. */
  List<Nat64Prefix> clatPrefixes(Map<String, List<TaygaFile>> byDevice, RouteTable routes) {
    List<Nat64Prefix> prefixes = new ArrayList<>();
    byDevice.forEach(
        (device, files) -> {
          for (TaygaFile file : files) {
            TaygaConfig config = file.config();
            // A sample file may name the same device, so the route counts only beside a single one.
            boolean isClat =
                config.hasClatAddress()
                    || (files.size() == 1 && routes.leadsInto(ALL_OF_IPV4, device));
            if (isClat && config.prefix() != null && kernel.whyIdle(device) == null) {
              prefixes.add(config.prefix());
            }
          }
        });
    return prefixes;
  }
}
