package gate64.resolve.local;

import gate64.dns.wire.Name;
import org.jspecify.annotations.Nullable;

/**
 * What the configuration says about the names that gate64 answers itself.
 *
 * @param nameserver for NS and SOA records; null for each zone's own name
 * @param domainNeeded whether names of one label stay local
 * @param localise whether a client gets just those addresses of a LAN name that are on its network
 */
public record ZoneRules(
    @Nullable Name nameserver, Name contact, boolean domainNeeded, boolean localise) {}
