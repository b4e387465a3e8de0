package gate64.nat64.translator;

import gate64.system.Uptime;
import gate64.system.files.FileStamp;
import gate64.system.files.TextFile;
import java.io.File;
import org.jspecify.annotations.Nullable;

/** What Linux says about devices and modules. Anybody may read it. */
final class Kernel {
  private static final int IFF_UP = 1;
  private static final String LOWER = "lower_";

  private final File root;

  /** The root is the folder that holds sys and proc. */
  Kernel(File root) {
    this.root = root;
  }

  private File attribute(String device, String name) {
    return new File(root, "sys/class/net/" + device + "/" + name);
  }

  private String read(String device, String name) {
    return TextFile.readOrEmpty(attribute(device, name));
  }

  /** Whether the device exists but cannot be read about, as when we are out of descriptors. */
  boolean isUnreadable(String device) {
    return attribute(device, "flags").canRead() && read(device, "flags").isEmpty();
  }

  /** Why no program is translating on the TUN device, or null if one is. */
  @Nullable String whyIdle(String device) {
    if (!attribute(device, "tun_flags").canRead()) {
      return attribute(device, "flags").canRead() ? "is no TUN device" : "does not exist";
    }
    // A TUN device has carrier only while a program holds it open.
    if (read(device, "carrier").equals("1")) {
      return null;
    }
    String flags = read(device, "flags");
    boolean up =
        !flags.isEmpty() && (Character.digit(flags.charAt(flags.length() - 1), 16) & IFF_UP) != 0;
    return up ? "is up, but tayga is not attached" : "is down";
  }

  /** A text that changes whenever a program attaches to the device. */
  String attachment(String device) {
    return read(device, "ifindex") + "/" + read(device, "carrier_changes");
  }

  String sysctl(String path) {
    return TextFile.readOrEmpty(new File(root, "proc/sys/" + path));
  }

  /** Since Linux 6.17, a single device can be made to. */
  boolean forwardsIpv6() {
    if (!sysctl("net/ipv6/conf/all/forwarding").equals("0")) {
      return true;
    }
    String[] devices = new File(root, "proc/sys/net/ipv6/conf").list();
    for (String device : devices == null ? new String[0] : devices) {
      if (sysctl("net/ipv6/conf/" + device + "/force_forwarding").equals("1")) {
        return true;
      }
    }
    return false;
  }

  /** The rules of the module nat46, with which OpenWrt does 464xlat. */
  String nat46Rules() {
    return TextFile.readOrEmpty(new File(root, "proc/net/nat46/control"));
  }

  boolean hasModule(String name) {
    return FileStamp.of(new File(root, "sys/module/" + name)).exists();
  }

  /** Whether the device has this index, or is a bridge, a VLAN or the like on one that has. */
  boolean restsOn(String device, String index) {
    if (read(device, "ifindex").equals(index)) {
      return true;
    }
    String[] entries = attribute(device, "").list();
    for (String entry : entries == null ? new String[0] : entries) {
      if (entry.startsWith(LOWER) && restsOn(entry.substring(LOWER.length()), index)) {
        return true;
      }
    }
    return false;
  }

  long uptimeSeconds() {
    return Uptime.seconds(root);
  }
}
