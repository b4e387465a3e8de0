package gate64.nat64.pref64;

import com.grack.nanojson.JsonObject;
import gate64.dns.address.Nat64Prefix;
import gate64.status.Problem;
import gate64.status.service.ServiceReport;
import gate64.system.Distribution;
import java.util.ArrayList;
import java.util.List;

/** Which prefix router advertisements should carry (RFC 8781), and which they do. */
public final class Pref64Status {
  private static final String ANNOUNCED = "announced";
  private static final String OWNERS = "own";
  private static final String FAILED = "failed";

  private static final String UNROUTED = "unrouted";
  private static final String WITHHELD = "withheld";

  private final boolean enabled;
  private final List<Nat64Prefix> inForce;
  private final List<Object> announced = new ArrayList<>();
  private final List<Problem> problems = new ArrayList<>();
  private String wanted = "";
  private String reason;

  /**
   * Without prefixes in force, gate64 is no DNS64.
   *
   * @param objection why the configuration rules an announcement out, or empty
   */
  public Pref64Status(
      boolean enabled, List<Nat64Prefix> inForce, String objection, ServiceReport report) {
    this.enabled = enabled;
    this.inForce = inForce;
    if (!enabled) {
      reason = "announce_pref64 is off";
      return;
    }

    String obstacle = obstacle(report);
    if (inForce.isEmpty()) {
      reason = "gate64 is no DNS64 now";
    } else if (!objection.isEmpty()) {
      reason = objection;
    } else {
      wanted = inForce.get(0).toString();
      reason = obstacle.isEmpty() ? progress(report) : obstacle;
    }
    String trouble = objection.isEmpty() ? obstacle : objection;
    if (!trouble.isEmpty()) {
      addProblem("PREF64 is not announced: " + trouble);
    }
    if (report.odhcpd().equals("running")) {
      report.networks().forEach(this::account);
    }
  }

  private static String obstacle(ServiceReport report) {
    if (report.odhcpd().isEmpty()) {
      return "that takes OpenWrt's service, which is not running";
    }
    if (!report.odhcpd().equals("running")) {
      return "odhcpd is not running";
    }
    return report.networks().isEmpty()
        ? "odhcpd sends no advertisements of its own on a network that gate64 serves"
        : "";
  }

  private String progress(ServiceReport report) {
    boolean allOwners = true;
    boolean anyFailed = false;
    boolean anyOpen = false;
    for (ServiceReport.Network network : report.networks()) {
      if (network.state().equals(ANNOUNCED) && network.prefix().equals(wanted)) {
        return "it is the first prefix of the DNS64";
      }
      allOwners &= network.state().equals(OWNERS);
      anyFailed |= network.state().equals(FAILED);
      anyOpen |= !network.state().equals(UNROUTED) && !network.state().equals(WITHHELD);
    }
    if (allOwners) {
      return "every served network has its own ra_pref64, which gate64 leaves alone";
    }
    if (!anyOpen) {
      return "no served network has a way to the prefix";
    }
    return anyFailed ? "netifd did not take the prefix" : "waiting to see that the prefix lasts";
  }

  private void account(ServiceReport.Network network) {
    switch (network.state()) {
      case ANNOUNCED -> list(network, "gate64");
      case OWNERS -> {
        list(network, "ra_pref64");
        checkOwners(network);
      }
      case FAILED -> addProblem("PREF64 on " + network.name() + " could not be set through ubus");
      case UNROUTED -> {
        if (!wanted.isEmpty()) {
          problems.add(
              Problem.failure(
                  "pref64",
                  "PREF64 is not announced on "
                      + network.name()
                      + ", since odhcpd gives its clients no IPv6 route",
                  "give the network an IPv6 address, and in /etc/config/dhcp ra_default '1' and no ra_lifetime '0'"));
        }
      }
      default -> {}
    }
  }

  private void list(ServiceReport.Network network, String source) {
    JsonObject entry = new JsonObject();
    entry.put("network", network.name());
    entry.put("prefix", network.prefix());
    entry.put("source", source);
    announced.add(entry);
  }

  /** Without a DNS64 here, the owner may well be announcing the provider's translator. */
  private void checkOwners(ServiceReport.Network network) {
    boolean agrees = Nat64Prefix.parse(network.prefix()).filter(inForce::contains).isPresent();
    if (!inForce.isEmpty() && !agrees) {
      addProblem(
          "ra_pref64 of "
              + network.name()
              + " in /etc/config/dhcp is "
              + network.prefix()
              + ", but the prefix in force is "
              + inForce.get(0));
    }
  }

  /** The one to announce, or empty. */
  public String prefix() {
    return wanted;
  }

  /** The status file's key pref64. */
  public JsonObject fields() {
    JsonObject fields = new JsonObject();
    fields.put("enabled", enabled);
    fields.put("prefix", wanted);
    fields.put("reason", reason);
    fields.put("announced", announced);
    return fields;
  }

  private void addProblem(String text) {
    String cure =
        "see: uci show dhcp; service odhcpd status; or "
            + Distribution.howToSet("dns64", "announce_pref64", "0");
    // Without a prefix in force, no client misses anything yet.
    problems.add(
        inForce.isEmpty()
            ? Problem.warning("pref64", text, cure)
            : Problem.failure("pref64", text, cure));
  }

  public List<Problem> problems() {
    return problems;
  }
}
