package gate64.nat64.translator;

import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.text.Text;
import gate64.system.net.RouteTable;
import java.io.File;
import java.util.List;

/**
 * Tells whether this gateway performs NAT64. It asks the kernel, so it stays off the event loop.
 */
public final class Translators {
  private final Kernel kernel;
  private final TaygaDetector tayga;
  private final JoolDetector jool;

  /** The root is the folder that holds sys and proc. */
  public Translators(File root) {
    kernel = new Kernel(root);
    jool = new JoolDetector(kernel);
    tayga = new TaygaDetector(kernel);
  }

  public Nat64State detect(TranslatorFiles files, RouteTable routes) {
    List<Nat64State> findings = tayga.detect(files.tayga, routes);
    findings.addAll(jool.detect(files.joolPath, files.jool, routes));
    return Nat64State.combine(findings);
  }

  /** Adds what the kernel says about forwarding. */
  public Nat64State withForwarding(Nat64State state, RouteTable routes) {
    return state.withTranslators(
        state.translators(), KernelPath.notForwarding(state.translators(), routes, kernel));
  }

  /** The provider's prefix, as a CLAT (RFC 6877) on this gateway has it. */
  public Nat64State detectClat(TranslatorFiles files, RouteTable routes) {
    List<Nat64Prefix> prefixes = tayga.clatPrefixes(files.tayga, routes);
    Text.forEachLine(
        kernel.nat46Rules(),
        line -> {
          // MAP-T has the same remote style, but its prefix serves no IPv6 client.
          List<String> words = Text.words(line);
          if (valueOf("local.style", words).equals("NONE")
              && valueOf("remote.style", words).equals("RFC6052")) {
            // OpenWrt leaves the address of ipv4only.arpa in the prefix's last bits.
            Prefix.parse(valueOf("remote.v6", words))
                .flatMap(Nat64Prefix::of)
                .ifPresent(prefixes::add);
          }
        });
    return prefixes.isEmpty()
        ? Nat64State.forwarder("this gateway runs no 464xlat")
        : Nat64State.dns64(prefixes, "464xlat", "taken from the gateway's running 464xlat");
  }

  private static String valueOf(String key, List<String> words) {
    int at = words.indexOf(key);
    return at < 0 || at + 1 == words.size() ? "" : words.get(at + 1);
  }
}
