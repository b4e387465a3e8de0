package gate64.net;

import gate64.wire.Address;

/**
 * The sender or recipient of a datagram.
 *
 * @param scope the device's index for an IPv6 link-local address, or else 0
 */
public record Peer(Address address, int scope, int port) {}
