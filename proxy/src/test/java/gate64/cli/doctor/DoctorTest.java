package gate64.cli.doctor;

import static gate64.testing.Command.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.status.JsonValue;
import gate64.testing.Client;
import gate64.testing.Command;
import gate64.testing.Dns;
import gate64.testing.Rig;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** gate64 doctor beside a daemon on loopback. */
class DoctorTest {
  @RegisterExtension final Rig rig = new Rig();

  /** The daemon's clock runs meanwhile, since its tests of the servers have time-outs. */
  private Command doctor(String... options) {
    CompletableFuture<Command> result =
        CompletableFuture.supplyAsync(() -> rig.command("doctor", options));
    rig.await(
        "the doctor's end",
        () -> {
          rig.advance(5);
          return result.isDone();
        });
    return result.join();
  }

  private static String line(Command result, String pattern) {
    return result
        .out()
        .lines()
        .filter(line -> line.matches(pattern + ".*"))
        .findFirst()
        .orElseThrow(() -> new AssertionError("no " + pattern + " in " + result));
  }

  @Test
  void passesASoundForwarder() throws IOException {
    rig.upstream.serve();
    rig.start();
    Command result = doctor("--json");
    assertEquals(0, result.status(), result::toString);
    List<String> checks =
        JsonValue.parse(result.out()).get("checks").items().stream()
            .map(check -> check.get("check").text() + " " + check.get("result").text())
            .toList();
    assertTrue(
        checks.containsAll(
            List.of(
                "configuration ok",
                "daemon ok",
                "listeners ok",
                "upstream ok",
                "resolving ok",
                "clock ok",
                "dns64 ok")),
        checks::toString);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "127.0.0.1#%",
        "tls://127.0.0.1#%@expired.example",
        "tls://127.0.0.1#%@not-trusted.example",
        "https://127.0.0.1:%/certificate"
      })
  void aRefusalOnLoopbackIsAProgramToStartWhateverTheServersName(String server) {
    rig.startBare(Rig.server(server.replace("%", "" + Rig.freePort())));
    Command result = doctor();
    assertEquals(1, result.status());
    assertContains(
        line(result, "FAILED +upstream .*Connection refused.*config:8"),
        "-> start the program that should answer there");
    assertFalse(
        result.out().contains("check the clock") || result.out().contains("the WAN "),
        result::toString);
  }

  @Test
  void aSilentServerOnLoopbackIsNotTheWansFault() {
    rig.startBare(Rig.server(rig.newUpstream().serve()), Rig.server(rig.upstream));
    assertFalse(line(doctor(), "FAILED +upstream .*" + rig.upstream).contains("WAN"));
  }

  @ParameterizedTest
  @CsvSource({"true, true", "true, false", "false, true", "false, false"})
  void namesTheProgramThatHoldsThePort(boolean udp, boolean daemonRuns) throws IOException {
    InetSocketAddress second = new InetSocketAddress("127.0.0.2", rig.port);
    rig.closeLater(
        udp ? new DatagramSocket(second) : new ServerSocket(rig.port, 1, second.getAddress()));
    String listen = "list listen '127.0.0.2#" + rig.port + "'";
    rig.upstream.serve();
    if (daemonRuns) {
      rig.start(listen);
    } else {
      rig.configure(listen);
    }
    line(
        doctor(),
        "FAILED +listeners +java, process "
            + ProcessHandle.current().pid()
            + ", holds port "
            + rig.port
            + " on 127.0.0.2 -> stop that program");
  }

  @Test
  void findsAForwardingLoopThatNoClientHasRunInto() {
    Client looper = rig.udp();
    rig.upstream.replyWith(
        query -> {
          looper.send(query.toWire());
          return null;
        });
    rig.start();
    line(
        doctor(),
        "FAILED +upstream +forwarding loop: upstream "
            + rig.upstream
            + " .*config:8.* -> give one");
  }

  @ParameterizedTest
  @CsvSource({"option cache_size 50, true", "'# a comment', false"})
  void noticesAnEditThatWasNotReloaded(String added, boolean counts) throws IOException {
    rig.upstream.serve();
    rig.start();
    Path file = Files.writeString(rig.path("config"), added + "\n", StandardOpenOption.APPEND);
    assertEquals(counts, doctor().out().contains("the daemon has not reloaded it"));
    rig.reloadFrom(file);
    assertFalse(doctor().out().contains("has not reloaded"));
  }

  @Test
  void examinesTheDaemonBesideABrokenFile() {
    rig.upstream.serve();
    rig.start();
    rig.configure("option port many");
    Command result = doctor();
    line(result, "FAILED +configuration .*config:8: bad port 'many'");
    line(result, "ok +upstream +" + rig.upstream + " answers");
  }

  @Test
  void showsTheSameProblemsAsTheLogTheStatusAndTheMetrics() {
    rig.upstream.serve();
    rig.start("config blocking", "list file missing");
    JsonValue problem =
        Dns.call(() -> JsonValue.parse(rig.command("status", "--json").out()))
            .get("problems")
            .items()
            .get(0);
    String text = problem.get("text").text();
    String cure = problem.get("cure").text();
    assertContains(text, rig.path("config") + ":10");
    assertContains(line(doctor(), "FAILED +list "), text + " -> " + cure);
    assertEquals(1, rig.logged(text + "; " + cure).size());
    assertContains(
        rig.command("status", "--prometheus").out(),
        "gate64_problems{check=\"list\",severity=\"failure\"} 1\n");
  }

  @ParameterizedTest
  @CsvSource({
    "0, 'FAILED +clock .*before this release'",
    "1767225601, 'warning +clock .*was saved later'"
  })
  void doubtsAClockThatIsBehind(long epochSeconds, String pattern) {
    line(
        new Command(0, Doctor.examine(rig.configure().toFile(), epochSeconds).text(), ""), pattern);
  }
}
