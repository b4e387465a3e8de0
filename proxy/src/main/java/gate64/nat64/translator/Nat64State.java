package gate64.nat64.translator;

import gate64.dns.address.Nat64Prefix;
import gate64.dns.text.Text;
import gate64.status.Problem;
import gate64.system.Distribution;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The prefixes in force, and why. Without prefixes, gate64 is a plain forwarder.
 *
 * @param source where the prefixes came from; empty without any
 * @param expected whether there is a prefix, or a sign that one will come
 * @param translators those that run on this gateway
 * @param notForwarding the sysctl settings that they need, and that are off
 * @param problems about the translators that are set up, while none runs
 */
public record Nat64State(
    List<Nat64Prefix> prefixes,
    String source,
    String reason,
    boolean expected,
    List<Translator> translators,
    Set<String> notForwarding,
    List<Problem> problems) {
  public static Nat64State forwarder(String reason) {
    return new Nat64State(List.of(), "", reason, false, List.of(), Set.of(), List.of());
  }

  /** For a translator that is set up, and does not run. */
  static Nat64State stopped(String reason) {
    return forwarder(reason).expecting();
  }

  public static Nat64State dns64(Collection<Nat64Prefix> prefixes, String source, String reason) {
    List<Nat64Prefix> distinct = List.copyOf(new LinkedHashSet<>(prefixes));
    return new Nat64State(
        distinct.subList(0, Math.min(distinct.size(), Nat64Prefix.MAX_IN_FORCE)),
        source,
        reason,
        true,
        List.of(),
        Set.of(),
        List.of());
  }

  public Nat64State expecting() {
    return new Nat64State(prefixes, source, reason, true, translators, notForwarding, problems);
  }

  public Nat64State withTranslators(List<Translator> running, Set<String> off) {
    return new Nat64State(prefixes, source, reason, expected, running, off, problems);
  }

  /** Says that the owner has set a translator up, and how to make it run. */
  Nat64State withProblem(String text, String cure) {
    return withProblems(
        List.of(
            Problem.failure(
                "translator",
                text,
                cure + "; or, without NAT64, " + Distribution.howToSet("dns64", "mode", "off"))));
  }

  private Nat64State withProblems(List<Problem> all) {
    return new Nat64State(prefixes, source, reason, expected, translators, notForwarding, all);
  }

  /** Takes prefixes out of force, for that reason. */
  public Nat64State without(List<Nat64Prefix> faulty, String why) {
    List<Nat64Prefix> rest = new ArrayList<>(prefixes);
    rest.removeAll(faulty);
    return (rest.isEmpty() ? stopped(why) : dns64(rest, source, reason + "; but " + why))
        .withTranslators(translators, notForwarding);
  }

  /** The translators that run, all together; if none does, the reasons of them all. */
  static Nat64State combine(List<Nat64State> findings) {
    List<Nat64Prefix> prefixes = new ArrayList<>();
    List<Translator> translators = new ArrayList<>();
    Set<String> sources = new LinkedHashSet<>();
    Set<String> running = new LinkedHashSet<>();
    Set<String> stopped = new LinkedHashSet<>();
    List<Problem> problems = new ArrayList<>();
    boolean expected = false;
    for (Nat64State finding : findings) {
      expected |= finding.expected;
      translators.addAll(finding.translators);
      prefixes.addAll(finding.prefixes);
      problems.addAll(finding.problems);
      (finding.isDns64() ? running : stopped).add(finding.reason);
      if (finding.isDns64()) {
        sources.add(finding.source);
      }
    }
    Nat64State all =
        prefixes.isEmpty()
            ? forwarder(
                    stopped.isEmpty()
                        ? "this gateway runs no NAT64 translator"
                        : String.join("; ", stopped))
                .withProblems(problems)
            : dns64(prefixes, Text.join(sources), String.join("; ", running));
    return (expected ? all.expecting() : all).withTranslators(translators, Set.of());
  }

  public boolean isDns64() {
    return !prefixes.isEmpty();
  }

  /** Where tayga and Jool have the same prefix, Jool gets the packets, and it comes last. */
  public @Nullable Translator translatorOf(Nat64Prefix prefix) {
    Translator found = null;
    for (Translator translator : translators) {
      found = translator.prefix().equals(prefix) ? translator : found;
    }
    return found;
  }

  /**
   * Whether a prefix is that of Jool in the gateway's own namespace, which translates no packet of
   * the gateway's own programs.
   */
  public boolean outsideOnly() {
    for (Translator translator : translators) {
      if (translator.kind() == Translator.TranslatorKind.JOOL
          && prefixes.contains(translator.prefix())) {
        return true;
      }
    }
    return false;
  }

  public boolean sameAs(Nat64State other) {
    return prefixes.equals(other.prefixes)
        && reason.equals(other.reason)
        && source.equals(other.source)
        && problems.equals(other.problems)
        && expected == other.expected
        && translators.equals(other.translators)
        && notForwarding.equals(other.notForwarding);
  }
}
