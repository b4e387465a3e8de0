package gate64.cli.doctor.firewall;

import static java.nio.charset.StandardCharsets.UTF_8;

import gate64.dns.address.Prefix;
import gate64.dns.text.Text;
import gate64.system.files.TextFile;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.text.ParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The rules of nftables and iptables, which only root may list. */
public final class Firewall {
  private static final int MAX_BYTES = 1024 * 1024;

  private final List<Chain> chains = new ArrayList<>();
  private String whyUnread = "";
  private boolean hasNft;

  private Firewall() {}

  public static Firewall read() {
    Firewall firewall = new Firewall();
    try {
      if (!effectiveUser().equals("0")) {
        throw new IOException("only root may read the firewall");
      }
      firewall.list();
    } catch (IOException | ParseException e) {
      firewall.whyUnread = Text.reason(e);
    }
    return firewall;
  }

  private static String effectiveUser() {
    for (String line : Text.split(TextFile.readOrEmpty(new File("/proc/self/status")), '\n')) {
      List<String> words = Text.words(line);
      if (words.size() > 2 && words.get(0).equals("Uid:")) {
        return words.get(2);
      }
    }
    return "";
  }

  private void list() throws IOException, ParseException {
    boolean listed = false;
    for (String tool : List.of("iptables", "ip6tables")) {
      // The two back ends have rules of their own, and a packet passes both.
      for (String backEnd :
          find(tool + "-legacy-save") == null ? List.of("") : List.of("", "-legacy")) {
        File program = find(tool + backEnd + "-save");
        if (program != null) {
          listed = true;
          chains.addAll(IptablesRules.parse(tool + backEnd, output(program)));
        }
      }
    }
    File nft = find("nft");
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
      return output(nft, "-j", "list", "ruleset");
    } catch (IOException perhapsTooLarge) {
      // Without the elements of named sets, which a ban list has by the thousand.
      return output(nft, "-j", "-t", "list", "ruleset");
    }
  }

  private static @Nullable File find(String name) {
    for (String folder :
        Text.split(
            Objects.requireNonNullElse(System.getenv("PATH"), "") + ":/usr/sbin:/sbin", ':')) {
      if (folder.startsWith("/") && new File(folder, name).canExecute()) {
        return new File(folder, name);
      }
    }
    return null;
  }

  private static String output(File program, String... arguments) throws IOException {
    List<String> command = new ArrayList<>(List.of(program.getPath()));
    command.addAll(List.of(arguments));
    Process process =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.DISCARD).start();
    try (InputStream in = process.getInputStream()) {
      byte[] bytes = in.readNBytes(MAX_BYTES);
      if (bytes.length == MAX_BYTES) {
        throw new IOException(program.getName() + " lists over 1 MiB of rules");
      }
      int status = process.onExit().join().exitValue();
      // iptables-save fails where the kernel lacks its back end, and then there are no such rules.
      if (status != 0 && arguments.length > 0) {
        throw new IOException(String.join(" ", command) + " ended with status " + status);
      }
      return new String(bytes, UTF_8);
    } finally {
      process.destroy();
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
