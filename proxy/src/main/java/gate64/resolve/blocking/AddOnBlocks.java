package gate64.resolve.blocking;

import gate64.dns.address.Address;
import gate64.dns.query.Query;
import gate64.dns.rules.DomainRules;
import gate64.dns.rules.Verdict;
import gate64.dns.wire.Types;
import gate64.lan.hosts.Sinks;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The names that an add-on such as adblock blocks through dnsmasq's files. As in dnsmasq, a line
 * with an address covers only that family, and aliases are not followed.
 */
public record AddOnBlocks(DomainRules rules, List<Sinks> hostsFiles) {
  /**
   * @param addresses those that the file gives the name; none if it denies it
   */
  record Block(String file, List<Address> addresses) {}

  public boolean cover(Query query) {
    return find(query) != null;
  }

  @Nullable Block find(Query query) {
    for (int i = 0; i < hostsFiles.size(); i++) {
      List<Address> addresses = hostsFiles.get(i).addressesOf(query.name());
      for (Address address : addresses) {
        if (query.type() == (address.isIpv4() ? Types.A : Types.AAAA)
            || query.type() == Types.ANY
            || Types.isServiceBinding(query.type())) {
          return new Block(hostsFiles.get(i).file().getName(), addresses);
        }
      }
    }
    Verdict verdict = rules.blockOf(query);
    if (verdict == null) {
      return null;
    }
    boolean denies = verdict.rule().address() == null;
    return new Block(verdict.rule().list(), denies ? List.of() : verdict.addresses());
  }
}
