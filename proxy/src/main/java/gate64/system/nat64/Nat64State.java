package gate64.system.nat64;

import gate64.dns.address.Nat64Prefix;
import gate64.dns.text.Text;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The prefixes in force, and why. Without prefixes, gate64 is a plain forwarder.
 *
 * @param source where the prefixes came from; empty without any
 * @param outsideOnly whether a prefix is that of Jool in the gateway's own namespace, which
 *     translates no packet of the gateway's own programs
 */
public record Nat64State(
    List<Nat64Prefix> prefixes, String source, String reason, boolean outsideOnly) {
  public static Nat64State forwarder(String reason) {
    return new Nat64State(List.of(), "", reason, false);
  }

  public static Nat64State dns64(Collection<Nat64Prefix> prefixes, String source, String reason) {
    List<Nat64Prefix> distinct = List.copyOf(new LinkedHashSet<>(prefixes));
    return new Nat64State(
        distinct.subList(0, Math.min(distinct.size(), Nat64Prefix.MAX_IN_FORCE)),
        source,
        reason,
        false);
  }

  Nat64State withOutsideOnly(boolean value) {
    return new Nat64State(prefixes, source, reason, value);
  }

  /** The translators that run, all together; if none does, the reasons of them all. */
  static Nat64State combine(List<Nat64State> findings) {
    List<Nat64Prefix> prefixes = new ArrayList<>();
    Set<String> sources = new LinkedHashSet<>();
    Set<String> running = new LinkedHashSet<>();
    Set<String> stopped = new LinkedHashSet<>();
    boolean outsideOnly = false;
    for (Nat64State finding : findings) {
      outsideOnly |= finding.outsideOnly;
      prefixes.addAll(finding.prefixes);
      (finding.isDns64() ? running : stopped).add(finding.reason);
      if (finding.isDns64()) {
        sources.add(finding.source);
      }
    }
    if (prefixes.isEmpty()) {
      return forwarder(
          stopped.isEmpty() ? "this gateway runs no NAT64 translator" : String.join("; ", stopped));
    }
    return dns64(prefixes, Text.join(sources), String.join("; ", running))
        .withOutsideOnly(outsideOnly);
  }

  public boolean isDns64() {
    return !prefixes.isEmpty();
  }

  public boolean sameAs(Nat64State other) {
    return prefixes.equals(other.prefixes)
        && reason.equals(other.reason)
        && source.equals(other.source)
        && outsideOnly == other.outsideOnly;
  }
}
