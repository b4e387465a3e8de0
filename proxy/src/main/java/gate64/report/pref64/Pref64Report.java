package gate64.report.pref64;

import gate64.dns.text.Text;
import java.util.ArrayList;
import java.util.List;

/**
 * What gate64-pref64, which runs as root, has told odhcpd. It writes a line "odhcpd running" or
 * "odhcpd stopped", then "network NAME STATE [PREFIX]" for each served network that advertises.
 */
public final class Pref64Report {
  public static final Pref64Report NONE = parse("");

  static final String ANNOUNCED = "announced";
  static final String OWNERS = "own";
  static final String FAILED = "failed";

  /** The prefix is empty unless the state is {@link #ANNOUNCED} or {@link #OWNERS}. */
  record Network(String name, String state, String prefix) {}

  private final List<Network> networks = new ArrayList<>();
  private String odhcpd = "";

  private Pref64Report() {}

  static Pref64Report parse(String text) {
    Pref64Report report = new Pref64Report();
    Text.forEachLine(text, line -> report.add(Text.words(line)));
    return report;
  }

  private void add(List<String> words) {
    if (words.size() == 2 && words.get(0).equals("odhcpd")) {
      odhcpd = words.get(1);
    } else if (words.size() >= 3 && words.get(0).equals("network")) {
      String prefix = String.join(" ", words.subList(3, words.size()));
      networks.add(new Network(words.get(1), words.get(2), prefix));
    }
  }

  boolean exists() {
    return !odhcpd.isEmpty();
  }

  boolean odhcpdRuns() {
    return odhcpd.equals("running");
  }

  List<Network> networks() {
    return networks;
  }
}
