package gate64.lan.devices;

import gate64.dns.address.Address;
import gate64.dns.text.Spelling;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.status.Problem;
import gate64.system.net.Interfaces;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Finds the devices that a group names in vain. */
final class GroupProblems {
  private static final String CHECK = "group";
  private static final String BY_MAC = "name the device by its MAC address";

  private final Census census;
  private final Sightings sightings;
  private final List<Problem> problems = new ArrayList<>();
  // By a MAC address, or else by an address.
  private final Map<String, Member> members = new HashMap<>();

  private record Member(Group group, DeviceId id) {}

  private GroupProblems(Census census, Sightings sightings) {
    this.census = census;
    this.sightings = sightings;
  }

  static List<Problem> of(List<Group> groups, Census census, Sightings sightings) {
    GroupProblems found = new GroupProblems(census, sightings);
    for (Group group : groups) {
      for (DeviceId id : group.devices()) {
        if (id.isOneDevice()) {
          found.checkDevice(group, id);
        }
      }
      group.interfaces().forEach(pattern -> found.checkInterface(group, pattern));
    }
    return found.problems;
  }

  private void checkDevice(Group group, DeviceId id) {
    Set<Address> addresses = census.addressesOf(id);
    boolean isPresent = id.network() == null && !addresses.isEmpty();
    for (Address address : addresses) {
      String mac = census.macOf(address);
      isPresent |= !mac.isEmpty();
      boolean isOneDevice = !mac.isEmpty() && !census.isShared(mac);
      checkOverlap(isOneDevice ? mac : address.toString(), new Member(group, id));
    }
    String named = id + ", which the group " + group.name() + " names";
    Name name = id.hostName();
    if (!sightings.hasEverSeen(id, isPresent)) {
      if (name == null) {
        add(
            named + ", has never been seen since gate64 started",
            "correct it, or switch the device on; a phone may use another MAC address in each network",
            id);
      } else {
        add("no lease or hosts file has " + named, BY_MAC, id);
      }
    } else if (name != null && census.holders().of(name).size() > 1) {
      add(
          "several devices have leased " + named + ": " + Text.join(census.holders().of(name)),
          BY_MAC,
          id);
    }
  }

  /** The configuration itself warns of the same text in two groups. */
  private void checkOverlap(String device, Member member) {
    Member first = members.putIfAbsent(device, member);
    if (first != null
        && !first.group().name().equals(member.group().name())
        && !first.id().equals(member.id())) {
      add(
          "one device stands in two groups: as "
              + first.id()
              + " in "
              + first.group().name()
              + ", and as "
              + member.id()
              + " in "
              + member.group().name(),
          "take it out of one of them",
          member.id());
    }
  }

  private void checkInterface(Group group, String pattern) {
    Set<String> devices = census.interfaces().devices();
    if (!Interfaces.matchesAny(pattern, devices)) {
      add(
          "the network '"
              + pattern
              + "', which the group "
              + group.name()
              + " names, is missing or has no address"
              + Spelling.hint(pattern, devices),
          "bring it up, or correct its name; for a bridge's port, name the bridge",
          pattern);
    }
  }

  private void add(String text, String cure, Object setting) {
    problems.add(Problem.warning(CHECK, text, cure).about(setting));
  }
}
