package gate64.resolve.zones;

import gate64.dns.wire.Name;
import gate64.resolve.rules.AddressRule;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What the configuration says about the names that gate64 answers itself.
 *
 * @param nameserver for NS and SOA records; null for each zone's own name
 * @param aliases the targets of the cname rules
 * @param domainNeeded whether names of one label stay local
 * @param localise whether a client gets just those addresses of a LAN name that are on its network
 */
public record ZoneRules(
    boolean builtInEnabled,
    List<Name> disabled,
    @Nullable Name nameserver,
    Name contact,
    @Nullable Name lanDomain,
    List<AddressRule> addresses,
    Map<Name, Name> aliases,
    boolean domainNeeded,
    boolean localise) {}
