package gate64.dns.domains;

import gate64.dns.address.Address;
import gate64.dns.wire.Name;
import java.util.List;

/** The name by which a NAT64 prefix is discovered, and its addresses (RFC 7050 section 2.2). */
public final class Ipv4OnlyArpa {
  public static final Name NAME = Name.of("ipv4only.arpa");
  public static final List<Address> ADDRESSES =
      List.of(Address.of("192.0.0.170"), Address.of("192.0.0.171"));

  private Ipv4OnlyArpa() {}
}
