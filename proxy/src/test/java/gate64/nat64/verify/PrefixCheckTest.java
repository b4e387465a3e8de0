package gate64.nat64.verify;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.servers.ServerAddress;
import gate64.nat64.translator.Translator;
import gate64.system.net.Interfaces;
import gate64.testing.ManualClock;
import gate64.testing.Routes;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** When probes are sent, and what counts as evidence. The system tests send real ones. */
class PrefixCheckTest {
  private static final Nat64Prefix PREFIX = Nat64Prefix.parse("2001:db8:64::/96").orElseThrow();
  private static final Translator TAYGA =
      new Translator(
          Translator.TranslatorKind.TAYGA,
          "tayga",
          PREFIX,
          "nat64",
          Prefix.listOf("192.168.255.0/24").get(0),
          null);
  private static final Address OWN = Address.of("2001:db8:1::1");

  private final ManualClock clock = new ManualClock();
  private final List<Endpoint> sent = new ArrayList<>();
  private Predicate<Endpoint> answers = server -> true;
  private Traffic counted = Traffic.NONE;
  private PrefixCheck check = newCheck();

  private PrefixCheck newCheck() {
    return new PrefixCheck(
        TAYGA, new ClientTraffic(() -> counted, clock), this::probe, clock, () -> {});
  }

  private Runnable probe(Endpoint server, boolean overTcp, Consumer<Prober.Result> listener) {
    sent.add(server);
    return answers.test(server)
        ? clock.after(40, () -> listener.accept(Prober.Result.ANSWERED))::cancel
        : () -> {};
  }

  private void follow(String routes, String... servers) {
    check.follow(
        ProbePlan.of(
            PREFIX,
            TAYGA,
            Stream.of(servers).map(text -> ServerAddress.parse(text).orElseThrow()).toList(),
            new Interfaces(List.of(new Interfaces.Assignment("lan", 2, OWN, new Prefix(OWN, 64)))),
            new Routes(routes).table()),
        null,
        false);
  }

  private PathVerdict.PathState afterUse(int seconds) {
    for (int i = 0; i < seconds; i++) {
      check.onQuery(clock.millis());
      clock.advance(1000);
    }
    return check.verdict().state();
  }

  private static boolean isDirect(Endpoint server) {
    return server.address().isIpv4();
  }

  @Test
  void sendsOneProbeIn25SecondsOfUseAndNoneWhenIdle() {
    follow("0.0.0.0/0 wan", "198.51.100.53", "198.51.100.54");
    clock.advance(3_600_000);
    assertEquals(0, sent.size());
    assertEquals(PathVerdict.PathState.WORKS, afterUse(100));
    clock.advance(3_600_000);
    assertEquals(4, sent.size());
  }

  @Test
  void findsAFaultWithin45SecondsAndKeepsItThroughAnOutage() {
    follow("0.0.0.0/0 wan", "198.51.100.52", "198.51.100.53");
    assertEquals(PathVerdict.PathState.WORKS, afterUse(1));
    answers = server -> server.address().equals(Address.of("198.51.100.53"));
    assertEquals(PathVerdict.PathState.FAILS, afterUse(42));
    answers = server -> false;
    assertEquals(PathVerdict.PathState.FAILS, afterUse(100));
    answers = server -> true;
    assertEquals(PathVerdict.PathState.WORKS, afterUse(15));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      value = {
        "0.0.0.0/0 wan > 198.51.100.53 > FAILS",
        "0.0.0.0/0 wan, 192.168.0.0/24 wan > 192.168.0.1 > FAILS",
        "0.0.0.0/0 100 > 198.51.100.53 > FAILS",
        "0.0.0.0/0 wan, 100.64.0.0/10 52 > 198.51.100.53 > FAILS",
        "0.0.0.0/0 wan, 0.0.0.0/0 51820 > 198.51.100.53 > NOT_CHECKED",
        "0.0.0.0/0 wan, 198.51.100.53/32 wg0 > 198.51.100.53 > NOT_CHECKED",
        "0.0.0.0/0 wan, 192.168.1.0/24 lan > 192.168.1.2 > NOT_CHECKED",
        "0.0.0.0/0 wan > 127.0.0.1 > NOT_CHECKED",
        "0.0.0.0/0 wan > 2001:db8::53 > NOT_CHECKED"
      })
  void takesSilenceForAFaultOnlyOnTheWayOut(
      String routes, String server, PathVerdict.PathState expected) {
    follow(routes, server);
    answers = PrefixCheckTest::isDirect;
    assertEquals(expected, afterUse(15));
  }

  /** Each second, a client sends ten packets. */
  private PathVerdict.PathState afterTraffic(
      int seconds, int returned, int refusals, int surplusBytes) {
    for (int i = 0; i < seconds; i++) {
      counted =
          new Traffic(
              counted.offered() + 10,
              counted.sent() + 10,
              counted.returned() + returned,
              counted.forwarded() + returned,
              counted.refusals() + refusals,
              counted.surplusBytes() + surplusBytes);
      afterUse(1);
    }
    return check.verdict().state();
  }

  @ParameterizedTest
  @CsvSource({"10, 0, 5000, WORKS", "0, 0, 0, FAILS", "10, 10, 680, FAILS", "10, 0, 0, FAILS"})
  void believesRepliesToClientsButNoRefusals(
      int returned, int refusals, int surplusBytes, PathVerdict.PathState expected) {
    follow("0.0.0.0/0 wan", "https://198.51.100.53/dns-query");
    answers = PrefixCheckTest::isDirect;
    assertEquals(expected, afterTraffic(60, returned, refusals, surplusBytes));
  }

  @Test
  void takesProbesThatAreKnownToBeStoppedForNoFaultInAQuietHour() {
    follow("0.0.0.0/0 wan", "198.51.100.53");
    answers = PrefixCheckTest::isDirect;
    assertEquals(PathVerdict.PathState.WORKS, afterTraffic(20, 10, 0, 5000));
    assertEquals(PathVerdict.PathState.NOT_CHECKED, afterUse(3600));
    assertEquals(PathVerdict.PathState.FAILS, afterTraffic(45, 0, 0, 0));
    assertEquals(PathVerdict.PathState.FAILS, afterUse(200));
    assertEquals(PathVerdict.PathState.NOT_CHECKED, afterUse(200));
  }

  @Test
  void takesNoRepliesFromBeforeAChangeForEvidence() {
    follow("0.0.0.0/0 wan", "198.51.100.53");
    assertEquals(PathVerdict.PathState.WORKS, afterTraffic(5, 10, 0, 5000));
    answers = PrefixCheckTest::isDirect;
    follow("0.0.0.0/0 wan", "198.51.100.54");
    assertEquals(PathVerdict.PathState.FAILS, afterUse(15));
  }

  @Test
  void keepsAFaultThroughARestartOfTheTranslator() {
    follow("0.0.0.0/0 wan", "198.51.100.53");
    answers = PrefixCheckTest::isDirect;
    assertEquals(PathVerdict.PathState.FAILS, afterUse(15));
    PrefixCheck earlier = check;
    earlier.stop();
    check = newCheck();
    check.succeed(earlier);
    follow("0.0.0.0/0 wan", "198.51.100.53");
    assertEquals(PathVerdict.PathState.FAILS, afterUse(1));
    answers = server -> true;
    assertEquals(PathVerdict.PathState.WORKS, afterUse(3));
  }

  @Test
  void takesAFilterOnDnsForNoFault() {
    follow("0.0.0.0/0 wan", "tls://198.51.100.53@dns.example");
    answers = server -> isDirect(server) || server.port() == 443;
    assertEquals(PathVerdict.PathState.WORKS, afterUse(15));
  }

  @Test
  void raisesNoAlarmInAnOutageOfAnyLengthOrOnALossyLink() {
    follow("0.0.0.0/0 wan", "198.51.100.53");
    Random random = new Random(23);
    for (int outage = 0; outage < 300; outage++) {
      long start = clock.millis() + random.nextInt(30_000);
      long end = start + random.nextInt(60_000);
      answers =
          server -> (clock.millis() < start || clock.millis() > end) && random.nextInt(100) >= 30;
      for (int second = 0; second < 100; second++) {
        assertNotEquals(PathVerdict.PathState.FAILS, afterUse(1));
      }
    }
  }
}
