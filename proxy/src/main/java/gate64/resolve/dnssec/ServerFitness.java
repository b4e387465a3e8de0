package gate64.resolve.dnssec;

import gate64.dns.address.Nat64Prefix;
import gate64.dns.domains.Ipv4OnlyArpa;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import gate64.dnssec.Validator;
import gate64.nat64.discovery.Discovery;
import gate64.status.Problem;
import gate64.system.Distribution;
import gate64.system.time.Clock;
import gate64.upstream.ServerGroup;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds the default servers whose answers cannot be validated. It tests them at the start, and
 * after that only when queries give it cause.
 */
public final class ServerFitness {
  private static final long SOON_MILLIS = 10_000;
  private static final long RETEST_MILLIS = 300_000;
  private static final long SYNTHESIS_COUNTS_MILLIS = 3_600_000;
  // A dead server must not hold up the verdict on a name.
  private static final long PATIENCE_MILLIS = 700;

  private final List<Candidate> candidates = new ArrayList<>();
  private final @Nullable Name anchor;
  private final Supplier<Validator> validators;
  private final Runnable onChange;
  private final Clock clock;
  private final List<Runnable> awaitingTest = new ArrayList<>();
  private int openQuestions;
  private long testedAt;

  /**
   * Tests nothing yet.
   *
   * @param anchor the zone whose keys the servers are asked for; null if nothing is validated
   * @param validators gives one that knows no keys yet
   */
  public ServerFitness(
      Map<ServerAddress, Resolver> servers,
      @Nullable Name anchor,
      Supplier<Validator> validators,
      Runnable onChange,
      Clock clock) {
    servers.forEach((address, resolver) -> candidates.add(new Candidate(address, resolver)));
    this.anchor = anchor;
    this.validators = validators;
    this.onChange = onChange;
    this.clock = clock;
  }

  /** Tests each server now, and then runs the task. */
  public void test(Runnable then) {
    awaitingTest.add(then);
    if (openQuestions == 0) {
      testedAt = clock.millis();
      openQuestions = 1;
      if (anchor != null) {
        candidates.forEach(candidate -> candidate.test(anchor));
      }
      countOff();
    }
  }

  private void countOff() {
    if (--openQuestions == 0) {
      List<Runnable> tasks = List.copyOf(awaitingTest);
      awaitingTest.clear();
      tasks.forEach(Runnable::run);
    }
  }

  /** A server that was silent or unfit may be another by now. */
  void testIfDue() {
    for (Candidate candidate : candidates) {
      if ((!candidate.hasAnswered || candidate.flaw != null)
          && openQuestions == 0
          && clock.millis() - testedAt >= (hasFit() ? RETEST_MILLIS : SOON_MILLIS)) {
        test(() -> {});
      }
    }
  }

  private boolean hasFit() {
    return candidates.stream().anyMatch(candidate -> candidate.unfitness() == null);
  }

  /** Takes an answer that has failed validation, and runs the task once the cause may be known. */
  void suspect(Answer bogus, Runnable then) {
    boolean[] hasRun = {false};
    Runnable once =
        () -> {
          if (!hasRun[0]) {
            hasRun[0] = true;
            candidates.forEach(candidate -> candidate.lookForSynthesis(bogus));
            then.run();
          }
        };
    long sinceTest = clock.millis() - testedAt;
    if (openQuestions == 0 ? sinceTest < SOON_MILLIS : sinceTest >= PATIENCE_MILLIS) {
      once.run();
    } else {
      test(once);
      clock.after(testedAt + PATIENCE_MILLIS - clock.millis(), once);
    }
  }

  /** The group without its unfit servers, if it has others. */
  public ServerGroup narrow(ServerGroup group) {
    List<ServerAddress> fit = new ArrayList<>(group.servers());
    for (Candidate candidate : candidates) {
      if (candidate.unfitness() != null) {
        fit.remove(candidate.address);
      }
    }
    return fit.isEmpty() ? group : new ServerGroup(group.zone(), fit);
  }

  /**
   * What is wrong with each server.
   *
   * @param synthesizes whether gate64 is a DNS64 itself, and so needs no other
   */
  public List<Problem> problems(boolean synthesizes) {
    List<Problem> problems = new ArrayList<>(0);
    for (Candidate candidate : candidates) {
      String server = "upstream " + candidate.address + " ";
      Problem cause = candidate.unfitness();
      if (cause != null) {
        problems.add(
            (hasFit()
                    ? Problem.warning(
                        "dnssec", server + "is passed over, as it " + cause.text(), cause.cure())
                    : cause.withText("names fail validation, as " + server + cause.text()))
                .about(candidate.address.setting()));
      } else if (!candidate.prefixes.isEmpty() && !synthesizes) {
        problems.add(
            Problem.warning(
                    "dnssec",
                    server
                        + "is a DNS64, whose synthetic addresses cannot be validated, so IPv6-only"
                        + " devices may not reach sites without IPv6",
                    "let gate64 synthesize: " + Distribution.howToSet("dns64", "mode", "discover"))
                .about(candidate.address.setting()));
      }
    }
    return problems;
  }

  private final class Candidate {
    private final ServerAddress address;
    private final Resolver resolver;
    private boolean hasAnswered;
    private @Nullable Problem flaw;
    private List<Nat64Prefix> prefixes = List.of();
    private long synthesizesUntil = Long.MIN_VALUE;

    Candidate(ServerAddress address, Resolver resolver) {
      this.address = address;
      this.resolver = resolver;
    }

    void test(Name zone) {
      openQuestions += 2;
      Query query = Query.own(zone, Types.DNSKEY, true, clock.millis());
      resolver.resolve(query.withDnssec(true, true), keys -> checkKeys(query, keys));
      Discovery.ask(
          resolver,
          Ipv4OnlyArpa.NAME,
          clock,
          found -> {
            if (found.outcome() != Discovery.Outcome.FAILED && !found.prefixes().equals(prefixes)) {
              prefixes = found.prefixes();
              onChange.run();
            }
            countOff();
          });
    }

    private void checkKeys(Query query, Answer keys) {
      // These are an outage, of which the server's health tells.
      if (keys.rcode() == Rcodes.SERVFAIL || keys.rcode() == Rcodes.REFUSED) {
        countOff();
      } else if (!keys.sections().answers(Types.RRSIG)) {
        conclude(
            Problem.failure(
                "dnssec",
                "strips DNSSEC's signatures",
                "choose another server, such as an encrypted one; or "
                    + Distribution.howToSet("main", "dnssec", "0")));
      } else {
        validators
            .get()
            .validate(
                query,
                keys,
                (lookup, found) -> found.accept(keys),
                verdict -> conclude(verdict.failedValidation() ? badKeys(query, verdict) : null));
      }
    }

    private Problem badKeys(Query query, Answer verdict) {
      String keys = "gives keys for " + (query.name().isRoot() ? "the root" : query.name());
      return ExtendedError.SIGNATURE_EXPIRED.isIn(verdict.errors())
          ? Problem.failure(
              "dnssec",
              keys + " whose signatures have expired, or this machine's clock is ahead",
              "check the clock with: date; if that is right, choose another server")
          : Problem.failure(
              "dnssec",
              keys + " that no trust anchor vouches for",
              "update gate64, or correct trust_anchors; if they are right, choose another server");
    }

    private void conclude(@Nullable Problem found) {
      hasAnswered = true;
      if (!Objects.equals(found, flaw)) {
        flaw = found;
        onChange.run();
      }
      countOff();
    }

    /** Only this shows that a DNS64 ignores CD: many answer for ipv4only.arpa in any case. */
    void lookForSynthesis(Answer bogus) {
      for (ResourceRecord record : bogus.sections().answer()) {
        if (record.is(Types.AAAA) && Nat64Prefix.holding(record.address(), prefixes) != null) {
          synthesizesUntil = clock.millis() + SYNTHESIS_COUNTS_MILLIS;
          onChange.run();
        }
      }
    }

    @Nullable Problem unfitness() {
      return flaw != null || prefixes.isEmpty() || clock.millis() >= synthesizesUntil
          ? flaw
          : Problem.failure(
              "dnssec",
              "is a DNS64 that synthesizes in signed zones even for a validator",
              "choose another server, and let gate64 synthesize: "
                  + Distribution.howToSet("dns64", "mode", "discover"));
    }
  }
}
