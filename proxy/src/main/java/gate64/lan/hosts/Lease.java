package gate64.lan.hosts;

import gate64.dns.address.Address;

/** To whom a lease file gives an address, with or without a host name. */
record Lease(Address address, String mac, long expiresAt) {}
