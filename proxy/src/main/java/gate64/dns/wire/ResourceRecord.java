package gate64.dns.wire;

import gate64.dns.address.Address;
import java.nio.ByteBuffer;

/** One record. The names in its data are uncompressed, so it can move to another message. */
public record ResourceRecord(Name owner, int type, int dnsClass, int ttl, byte[] data) {
  /** The SOA RNAME that RFC 6303 section 3 recommends. */
  public static final Name NOBODY = Name.of("nobody.invalid");

  public static ResourceRecord address(Name owner, int ttl, Address address) {
    return new ResourceRecord(
        owner, address.isIpv4() ? Types.A : Types.AAAA, Types.CLASS_IN, ttl, address.toBytes());
  }

  /** A record whose data is one name, such as NS or PTR. */
  public static ResourceRecord pointing(Name owner, int type, int ttl, Name target) {
    return new ResourceRecord(owner, type, Types.CLASS_IN, ttl, target.toBytes());
  }

  /** An SOA with the timers of RFC 6303 section 3. */
  public static ResourceRecord soa(Name zone, int ttl, Name nameserver, Name contact) {
    ByteBuffer data = ByteBuffer.allocate(nameserver.length() + contact.length() + 20);
    data.put(nameserver.toBytes()).put(contact.toBytes());
    data.putInt(1).putInt(3600).putInt(1200).putInt(604800).putInt(ttl);
    return new ResourceRecord(zone, Types.SOA, Types.CLASS_IN, ttl, data.array());
  }

  public static ResourceRecord soa(Name zone, int ttl) {
    return soa(zone, ttl, zone, NOBODY);
  }

  /** Whether this is a record of the type in class IN. */
  public boolean is(int wanted) {
    return type == wanted && dnsClass == Types.CLASS_IN;
  }

  /** Whether this is an RRSIG over records of the type. */
  public boolean signs(int covered) {
    return type == Types.RRSIG && Bytes.u16(data, 0) == covered;
  }

  /** The data of an A or AAAA record. */
  public Address address() {
    return new Address(data);
  }

  /** The data of a CNAME, DNAME, NS or PTR record. */
  public Name target() {
    return new Name(data, 0);
  }

  public ResourceRecord withTtl(int newTtl) {
    return new ResourceRecord(owner, type, dnsClass, newTtl, data);
  }
}
