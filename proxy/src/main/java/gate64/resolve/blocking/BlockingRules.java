package gate64.resolve.blocking;

import gate64.dns.address.Prefix;
import gate64.dns.wire.Name;
import java.io.File;
import java.util.List;

/**
 * What the configuration says to block. docs/blocking.md explains each option.
 *
 * @param paths lists, and folders of them
 * @param folder where the downloads of the URLs are
 */
public record BlockingRules(
    boolean enabled,
    List<File> paths,
    List<String> urls,
    File folder,
    List<Name> allow,
    List<Name> deny,
    List<Prefix> exemptClients,
    boolean canaries) {}
