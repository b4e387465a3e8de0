package gate64.dns.rules;

import gate64.dns.address.Address;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import java.util.ArrayList;
import java.util.List;

/**
 * What the domain rules make of a query.
 *
 * @param rule the one that decides
 * @param apex the end of the name that it matched; the root where no rule did
 * @param rivals all the rules of that domain
 * @param nameExists whether a rule gives the name records of another type
 */
public record Verdict(Rule rule, Name apex, List<Rule> rivals, boolean nameExists) {
  public Rule.Kind kind() {
    return rule.kind();
  }

  public boolean isLocal() {
    return kind() == Rule.Kind.ADDRESS || kind().compareTo(Rule.Kind.LAN_DOMAIN) >= 0;
  }

  /** The addresses that the deciding rule's file gives the domain. */
  public List<Address> addresses() {
    List<Address> addresses = new ArrayList<>(rivals.size());
    for (Rule rival : rivals) {
      Address address = rival.address();
      if (address != null && rival.own() == rule.own() && !addresses.contains(address)) {
        addresses.add(address);
      }
    }
    return addresses;
  }

  /** The domain's own servers. Beside one with TLS, none in clear text is used. */
  public List<ServerAddress> servers() {
    List<ServerAddress> servers = new ArrayList<>(rivals.size());
    for (Rule rival : rivals) {
      ServerAddress server = rival.server();
      if (server != null
          && !servers.contains(server)
          && (servers.isEmpty() || servers.get(0).isEncrypted() == server.isEncrypted())) {
        servers.add(server);
      }
    }
    return servers;
  }
}
