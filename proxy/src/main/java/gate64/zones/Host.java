package gate64.zones;

import gate64.address.Address;
import gate64.wire.Name;
import org.jspecify.annotations.Nullable;

/** A LAN host's name, without the LAN's domain, and one of its addresses. */
record Host(Name name, Address address, long expiresAt) {
  static final long NEVER = Long.MAX_VALUE;

  /** The name less the domain, if it is a single label under that. */
  static Name shortened(Name name, @Nullable Name domain) {
    return name.parent().equals(domain) ? name.firstLabel() : name;
  }
}
