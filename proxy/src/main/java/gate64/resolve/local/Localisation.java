package gate64.resolve.local;

import gate64.dns.address.Prefix;
import gate64.dns.query.Query;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.system.net.Interfaces;
import java.util.ArrayList;
import java.util.List;

/** Chooses, of a host's IPv4 addresses, those on the client's network. */
final class Localisation {
  private Localisation() {}

  /**
   * The records less the A records on other networks, or all of them if none is near.
   *
   * @param byClient false to go, as dnsmasq does, by the IPv4 address that was asked alone
   */
  static List<ResourceRecord> nearest(
      List<ResourceRecord> records, Query query, boolean byClient, Interfaces interfaces) {
    List<Prefix> ofClient = new ArrayList<>();
    List<Prefix> ofGateway = new ArrayList<>();
    List<Prefix> ofDevice = new ArrayList<>();
    for (Interfaces.Assignment assignment : interfaces.assignments()) {
      if (assignment.address().equals(query.gateway())) {
        ofGateway.add(assignment.subnet());
      }
      // Every device has the link-local subnet, so there only the address asked tells them apart.
      boolean near =
          query.client().isIpv6LinkLocal()
              ? assignment.address().equals(query.gateway())
              : assignment.subnet().contains(query.client());
      if (near && byClient) {
        ofClient.add(assignment.subnet());
        addSubnets(assignment.device(), interfaces, ofDevice);
      }
    }
    for (List<Prefix> subnets : List.of(ofClient, ofDevice, ofGateway)) {
      List<ResourceRecord> kept = new ArrayList<>(records);
      kept.removeIf(record -> record.is(Types.A) && !Prefix.anyContains(subnets, record.address()));
      if (Sections.positive(kept).answers(Types.A)) {
        return kept;
      }
    }
    return records;
  }

  private static void addSubnets(String device, Interfaces interfaces, List<Prefix> subnets) {
    for (Interfaces.Assignment assignment : interfaces.assignments()) {
      if (assignment.device().equals(device)) {
        subnets.add(assignment.subnet());
      }
    }
  }
}
