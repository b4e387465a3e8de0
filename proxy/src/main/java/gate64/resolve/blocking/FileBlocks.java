package gate64.resolve.blocking;

import gate64.dns.rules.DomainRules;
import gate64.dns.wire.Name;
import gate64.lan.hosts.Sinks;
import java.util.List;

/** The names that hosts files block, and add-ons such as adblock through dnsmasq's files. */
public record FileBlocks(DomainRules rules, List<Sinks> hostsFiles) {
  boolean isEmpty() {
    return hostsFiles.isEmpty() && !rules.hasBlocks();
  }

  /** The name of the file that blocks the name, or empty. */
  public String fileOf(Name name) {
    for (int i = 0; i < hostsFiles.size(); i++) {
      if (hostsFiles.get(i).names().marksOf(name) != 0) {
        return hostsFiles.get(i).file().getName();
      }
    }
    return rules.blockListOf(name);
  }
}
