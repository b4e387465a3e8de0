package gate64.lan.hosts;

import gate64.dns.address.Address;
import gate64.dns.wire.Name;
import java.util.List;

/** A name as a file or a rule gives it, and one of its addresses. */
public record Host(Name name, Address address, long expiresAt, Naming naming) {
  public static final long NEVER = Long.MAX_VALUE;

  public boolean isCalled(Name wanted) {
    return name.equals(wanted) || names().contains(wanted);
  }

  List<Name> names() {
    return naming.namesOf(name, address);
  }
}
