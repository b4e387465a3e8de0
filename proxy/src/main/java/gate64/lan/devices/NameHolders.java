package gate64.lan.devices;

import static java.nio.charset.StandardCharsets.US_ASCII;

import gate64.dns.address.Address;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.lan.hosts.Host;
import gate64.lan.hosts.LanHosts;
import gate64.status.StatusFile;
import gate64.system.files.TextFile;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * The MAC addresses that have leased each name of the groups, the first holder first. Any device
 * may ask DHCP for a name, and dnsmasq then takes it from the one that had it.
 */
public final class NameHolders {
  public static final NameHolders NONE = new NameHolders(Map.of());

  private static final String VERSION = "1";
  private static final int MAX_HOLDERS = 8;
  private static final int MAX_BYTES = 128 * 1024;

  private final Map<Name, List<String>> macs;

  private NameHolders(Map<Name, List<String>> macs) {
    this.macs = macs;
  }

  /**
   * Those that an earlier daemon has left: a line with the version, then each name with its
   * holders.
   */
  public static NameHolders read(File file) {
    Map<Name, List<String>> macs = new HashMap<>();
    try {
      List<String> lines =
          file.isFile() ? Text.split(TextFile.read(file, MAX_BYTES), '\n') : List.of("");
      for (String line : lines.get(0).equals(VERSION) ? lines : List.<String>of()) {
        List<String> words = Text.words(line);
        if (words.size() > 1) {
          Name.parse(words.remove(0)).ifPresent(name -> macs.put(name, words));
        }
      }
    } catch (IOException e) {
      // The leases then say who holds each name.
    }
    return new NameHolders(macs);
  }

  /** For new leases or groups. A change is written to the file, so that it outlasts a restart. */
  public NameHolders next(List<Group> groups, LanHosts hosts, long epochSeconds, File file) {
    Map<Name, List<String>> latest = new HashMap<>();
    for (Group group : groups) {
      for (DeviceId id : group.devices()) {
        Name name = id.hostName();
        if (name != null) {
          latest.put(name, holdersNow(name, hosts, epochSeconds));
        }
      }
    }
    latest.values().removeIf(List::isEmpty);
    if (latest.equals(macs)) {
      return this;
    }
    StringBuilder text = new StringBuilder(VERSION + "\n");
    latest.forEach((name, holders) -> text.append(name + " " + String.join(" ", holders) + "\n"));
    try {
      Files.createDirectories(Objects.requireNonNull(file.toPath().toAbsolutePath().getParent()));
      StatusFile.replace(file, true, out -> out.write(text.toString().getBytes(US_ASCII)));
    } catch (IOException e) {
      // The status file fails alike, which is a problem. This daemon remembers them all the same.
    }
    return new NameHolders(latest);
  }

  /**
   * One stays while it has a lease, unless it has a new name and another device has its old one.
   */
  private List<String> holdersNow(Name name, LanHosts hosts, long epochSeconds) {
    Map<Address, String> leased = hosts.leasedMacs(epochSeconds);
    List<String> present = new ArrayList<>();
    for (Host host : hosts.called(name, epochSeconds)) {
      String mac = leased.get(host.address());
      if (mac != null && hosts.isLeased(host) && !hosts.isOverruled(host)) {
        present.add(mac);
      }
    }
    Set<String> holders = new LinkedHashSet<>(of(name));
    holders.retainAll(leased.values());
    for (Host host :
        present.isEmpty() ? List.<Host>of() : hosts.at(leased.keySet(), epochSeconds)) {
      if (!present.contains(leased.get(host.address()))) {
        holders.remove(leased.get(host.address()));
      }
    }
    holders.addAll(present);
    return new ArrayList<>(holders).subList(0, Math.min(holders.size(), MAX_HOLDERS));
  }

  List<String> of(Name name) {
    return macs.getOrDefault(name, List.of());
  }
}
