package gate64.server;

import gate64.dns.text.Text;
import gate64.system.files.FileStamp;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import java.io.File;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;

/** Tells the devices that face a provider from those of the home. */
final class Wans {
  private static final int MAX_REMEMBERED = 64;

  private final File deviceFolder;
  // Each a device with a subnet, so that one which is put to another use is judged anew.
  private final Set<String> remembered;
  private final Set<String> devices = new HashSet<>();
  private final boolean sawOne;

  /** Knows of none yet. */
  Wans(File deviceFolder) {
    this.deviceFolder = deviceFolder;
    remembered = new LinkedHashSet<>();
    sawOne = false;
  }

  /** A WAN has a default route, or had one on its present subnet, or is called so. */
  Wans(Wans earlier, Interfaces interfaces, RouteTable table) {
    deviceFolder = earlier.deviceFolder;
    remembered = new LinkedHashSet<>(earlier.remembered);
    for (RouteTable.Route route : table.routes()) {
      if (route.isDefault()) {
        devices.add(route.device());
      }
    }
    Set<String> withDefault = Set.copyOf(devices);
    for (Interfaces.Assignment assignment : interfaces.assignments()) {
      String device = assignment.device();
      String link = device + " " + assignment.subnet();
      if (withDefault.contains(device) && !assignment.address().isIpv6LinkLocal()) {
        remember(link);
      }
      if (remembered.contains(link) || isCalledWan(device)) {
        devices.add(device);
      }
    }
    sawOne = earlier.sawOne || !devices.isEmpty();
    // Until one shows itself, any device may be the WAN. Containers and guests sit on bridges.
    for (String device : sawOne ? Set.<String>of() : interfaces.devices()) {
      if (!FileStamp.of(new File(deviceFolder, device + "/bridge")).exists()) {
        devices.add(device);
      }
    }
  }

  private void remember(String link) {
    remembered.remove(link);
    remembered.add(link);
    if (remembered.size() > MAX_REMEMBERED) {
      remembered.remove(remembered.iterator().next());
    }
  }

  /** Such as wan, wan2, br-wan and wwan0. */
  private static boolean isCalledWan(String device) {
    for (String part : Text.split(device, '-')) {
      if (part.startsWith("wan") || part.startsWith("wwan")) {
        return true;
      }
    }
    return false;
  }

  Set<String> devices() {
    return devices;
  }
}
