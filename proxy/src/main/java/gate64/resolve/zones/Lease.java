package gate64.resolve.zones;

import gate64.dns.address.Address;

/** To whom a lease file gives an address, with or without a host name. */
record Lease(Address address, String mac, long expiresAt) {}
