package gate64.lan.devices;

import gate64.dns.wire.Name;
import java.util.List;

/** A section of type group: some devices, and what is blocked for them. */
public record Group(
    String name, List<DeviceId> devices, boolean blocking, List<Name> allow, List<Name> deny) {
  /** A finished reply has one bit of a long for each, beside two for clients without a group. */
  public static final int MAX_GROUPS = 60;
}
