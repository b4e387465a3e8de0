package gate64.server;

import gate64.dns.address.Address;
import gate64.dns.address.Prefix;
import gate64.system.net.Interfaces;
import gate64.system.net.RouteTable;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Which clients get answers (RFC 5625 section 6.2). */
public final class AccessControl {

  private static final int SITE_LENGTH = 56;

  private final ListenRules rules;
  private final Reach reach;
  private final List<Prefix> allowed;
  private final Arrivals arrivals;
  private final boolean everyone;
  // The devices that we listen on. Their subnets need no search, but for parts routed elsewhere.
  private final Set<String> servedDevices = new HashSet<>();
  private final List<Prefix> servedSubnets = new ArrayList<>();
  private final List<Prefix> routedElsewhere = new ArrayList<>();

  public AccessControl(ListenRules rules, Reach reach, List<Prefix> allowed, Arrivals arrivals) {
    this.rules = rules;
    this.reach = reach;
    this.allowed = allowed;
    this.arrivals = arrivals;
    everyone = reach == Reach.ANYBODY && rules.exceptDevices().isEmpty();
    List<Interfaces.Assignment> assignments = arrivals.interfaces().assignments();
    for (Interfaces.Assignment own : assignments) {
      if (rules.listensOn(own)) {
        servedDevices.add(own.device());
      }
    }
    for (Interfaces.Assignment own : assignments) {
      if (reach != Reach.NOBODY && isServed(own.device()) && !own.address().isIpv6LinkLocal()) {
        servedSubnets.add(own.subnet());
      }
    }
    for (RouteTable.Route route : arrivals.table().routes()) {
      if (!isServed(route.device()) && splitsServedSubnet(route.prefix())) {
        routedElsewhere.add(route.prefix());
      }
    }
  }

  private boolean isServed(String device) {
    return servedDevices.contains(device) && !rules.excepts(device);
  }

  private boolean splitsServedSubnet(Prefix part) {
    for (Prefix subnet : servedSubnets) {
      if (part.length() > subnet.length() && subnet.contains(part.network())) {
        return true;
      }
    }
    return false;
  }

  /**
   * Whether the client is served at that address of ours.
   *
   * @param scope the index of the device, which comes with a link-local address
   */
  boolean admits(Address client, int scope, Address gateway, long now) {
    if (everyone
        || client.isLoopback()
        || (Prefix.anyContains(servedSubnets, client)
            && !Prefix.anyContains(routedElsewhere, client))
        || Prefix.anyContains(allowed, client)) {
      return true;
    }
    if (reach == Reach.NOBODY) {
      return false;
    }
    // Any host may have the same link-local address as one of our devices.
    if (!client.isIpv6LinkLocal() && arrivals.interfaces().isOwn(client)) {
      return true;
    }
    Arrivals.Path path = arrivals.of(client, scope, now);
    return path != null && admitsThrough(path, client, gateway);
  }

  private boolean admitsThrough(Arrivals.Path path, Address client, Address gateway) {
    boolean attached = arrivals.interfaces().isAttached(client);
    if (rules.excepts(path.device())) {
      return (attached || reach == Reach.ANYBODY) && isListedOn(path.device(), gateway);
    }
    // A Raspberry Pi's one device leads to the home's other networks, but to the Internet too.
    boolean fromInternet = path.byDefault() && !attached && !client.isPrivate();
    if (reach == Reach.ANYBODY) {
      // Of several default routes, any may be the one that it came by.
      return !(fromInternet && exceptsAWan());
    }
    boolean listed = reach == Reach.LOCAL_AND_LISTED && rules.lists(gateway);
    if (rules.names(path.device()) || (listed && isListedOn(path.device(), gateway))) {
      return !fromInternet || isInOwnSite(client, path.device());
    }
    if (listed && !path.wan()) {
      return true;
    }
    return attached && (!path.wan() || isServed(path.device()) || isListedAlone(gateway));
  }

  /** Providers commonly give a home a /56, and each of its networks a part of that (RFC 6177). */
  private boolean isInOwnSite(Address client, String device) {
    for (Interfaces.Assignment own : arrivals.interfaces().assignments()) {
      if (own.device().equals(device)
          && !own.address().isIpv4()
          && new Prefix(own.address(), SITE_LENGTH).contains(client)) {
        return true;
      }
    }
    return false;
  }

  private boolean exceptsAWan() {
    for (RouteTable.Route route : arrivals.table().routes()) {
      if (route.isDefault() && rules.excepts(route.device())) {
        return true;
      }
    }
    return false;
  }

  /** As in dnsmasq, an address that the owner listed beats the exception of its device. */
  private boolean isListedOn(String device, Address gateway) {
    for (Interfaces.Assignment own : arrivals.interfaces().assignments()) {
      if (own.address().equals(gateway) && own.device().equals(device)) {
        return rules.lists(gateway);
      }
    }
    return false;
  }

  /** A listed address without a subnet of its own is there for the clients on the other ones. */
  private boolean isListedAlone(Address gateway) {
    for (Interfaces.Assignment own : arrivals.interfaces().assignments()) {
      if (own.address().equals(gateway)
          && !own.isLone()
          && !own.device().equals(Interfaces.LOOPBACK)) {
        return false;
      }
    }
    return rules.lists(gateway);
  }
}
