package gate64.resolve.devices;

import gate64.dns.wire.Name;
import java.util.List;

/** A section of type group: some devices, and what is blocked for them. */
public record Group(
    String name, List<DeviceId> devices, boolean blocking, List<Name> allow, List<Name> deny) {
  public static final int MAX_GROUPS = 64;
}
