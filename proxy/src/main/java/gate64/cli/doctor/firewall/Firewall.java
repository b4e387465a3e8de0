package gate64.cli.doctor.firewall;

import gate64.dns.address.Prefix;
import gate64.dns.text.Text;
import gate64.system.Programs;
import gate64.system.Users;
import java.io.File;
import java.io.IOException;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.List;

/** The rules of nftables and iptables, which only root may list. */
public final class Firewall {

  private final List<Chain> chains = new ArrayList<>();
  private String whyUnread = "";
  private boolean hasNft;

  private Firewall() {}

  public static Firewall read() {
    Firewall firewall = new Firewall();
    try {
      if (Users.own() != Users.ROOT) {
        throw new IOException("only root may read the firewall");
      }
      firewall.list();
    } catch (IOException | ParseException e) {
      firewall.whyUnread = Text.reason(e);
    }
    return firewall;
  }

  private void list() throws IOException, ParseException {
    boolean listed = false;
    for (String tool : List.of("iptables", "ip6tables")) {
      // The two back ends have rules of their own, and a packet passes both.
      for (String backEnd :
          Programs.find(tool + "-legacy-save") == null ? List.of("") : List.of("", "-legacy")) {
        File program = Programs.find(tool + backEnd + "-save");
        if (program != null) {
          listed = true;
          chains.addAll(IptablesRules.parse(tool + backEnd, iptablesRules(program)));
        }
      }
    }
    File nft = Programs.find("nft");
    hasNft = nft != null;
    if (nft != null) {
      List<Chain> more = NftRules.parse(nftRules(nft));
      // nft shows the rules of iptables too, but not all their matches.
      more.removeIf(
          chain ->
              chains.stream()
                  .anyMatch(
                      known ->
                          known.family().equals(chain.family())
                              && known.table().equals(chain.table())
                              && known.name().equals(chain.name())));
      chains.addAll(more);
    } else if (!listed) {
      throw new IOException("neither nft nor iptables-save is installed");
    }
  }

  private static String nftRules(File nft) throws IOException {
    try {
      return Programs.output(nft, "-j", "list", "ruleset");
    } catch (IOException perhapsTooLarge) {
      // Without the elements of named sets, which a ban list has by the thousand.
      return Programs.output(nft, "-j", "-t", "list", "ruleset");
    }
  }

  private static String iptablesRules(File program) throws IOException {
    try {
      return Programs.output(program);
    } catch (Programs.FailedException e) {
      // It fails where the kernel lacks its back end, and then there are no such rules.
      return "";
    }
  }

  /** Empty if the rules were read. */
  public String whyUnread() {
    return whyUnread;
  }

  public List<Chain> chainsAt(String hook, Packet packet) {
    String family = packet.source().isIpv4() ? "ip" : "ip6";
    return chains.stream()
        .filter(
            chain -> chain.hook().equals(hook) && List.of(family, "inet").contains(chain.family()))
        .toList();
  }

  public boolean mayMasquerade(Packet packet) {
    return chainsAt("postrouting", packet).stream()
        .anyMatch(chain -> chain.outcomes(packet).contains(Rule.Action.NAT));
  }

  public String commandToMasquerade(Prefix pool, String wan) {
    return hasNft
        ? "nft 'add table ip nat64; add chain ip nat64 out { type nat hook postrouting priority 100; }; add rule ip nat64 out ip saddr "
            + pool
            + " oifname "
            + wan
            + " masquerade'"
        : "iptables -t nat -A POSTROUTING -s " + pool + " -o " + wan + " -j MASQUERADE";
  }
}
