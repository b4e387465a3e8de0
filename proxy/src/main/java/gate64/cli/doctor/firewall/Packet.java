package gate64.cli.doctor.firewall;

import gate64.dns.address.Address;

/**
 * The first packet of a connection.
 *
 * @param out empty for one that is addressed to the gateway
 */
public record Packet(
    String in, String out, Address source, Address destination, String protocol, int port) {}
