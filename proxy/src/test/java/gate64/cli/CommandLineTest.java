package gate64.cli;

import static gate64.testing.Command.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.status.JsonText;
import gate64.testing.Command;
import gate64.testing.Json;
import gate64.testing.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Usage, exit codes and gate64 status. */
class CommandLineTest {
  @RegisterExtension final Rig rig = new Rig();

  @ParameterizedTest
  @CsvSource({
    "frobnicate, unknown command",
    "statsu, the nearest known one is 'status'",
    "check --jsn, unknown option",
    "check --config, needs a value",
    "check file, unexpected argument",
    "discover --server nowhere, bad --server",
    "check --config /nonexistent/gate64, No such file"
  })
  void rejectsBadUsageInOneLine(String line, String message) {
    Command result = Command.run((Object[]) line.split(" "));
    assertEquals(2, result.status());
    assertEquals(1, result.err().lines().count());
    Command.assertContains(result.err(), message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "->",
      value = {
        "blocking -> list url h.example/a.txt?key=s3cr3t -> h.example/...",
        "blocking -> list url h.example?s3cr3t=http://x -> h.example/...",
        "blocking -> list url https:/h.example/s3cr3t/a.txt -> https:/h.example/...",
        "blocking -> list url me:s3cr3t@h.example/a.txt -> ...@h.example/...",
        "blocking -> list url ftp://me:s3cr3t@h.example -> ftp://...@h.example",
        "blocking -> list url \"https://h.example/my list.txt?s3cr3t\" -> list.txt/...",
        "blocking -> list allow https://me:s3cr3t@h.example/s3cr3t -> https://...@h.example/...",
        "domain_list -> list url h.example/s3cr3t|list url h.example/b -> h.example/...",
        "gate64 -> list server h.example/s3cr3t -> h.example/...",
        "gate64 -> list server https://me:s3cr3t@h.example/q -> https://...@h.example/...",
        "gate64 -> list server tls://192.0.2@h.example -> tls://192.0.2@h.example",
        "gate64 -> list server 192.0.2.1@eth0 -> 192.0.2.1@eth0"
      })
  void anErrorQuotesNoKeyOfAUrl(String type, String lines, String shown) {
    Path file = rig.write("mistyped", "config " + type, lines.replace('|', '\n'));
    String errors = Command.run("check", "--config", file).err();
    assertContains(errors, "'" + shown + "'");
    assertFalse(errors.contains("s3cr3t"), errors);
  }

  @ParameterizedTest
  @CsvSource({
    "dns64, list server 192.0.2.1, config gate64",
    "gate64, option mode on, config dns64",
    "gate64, list deny x.example, config blocking or config group",
    "blocking, option exact 1, config domain_list",
    "local_zones, list device tv, config group",
    "dns64, list ipv4 10.0.0.0/8, config dns64_range",
    "gate64, list allow x.example, config blocking"
  })
  void namesTheSectionInWhichAnOptionBelongs(String type, String line, String home) {
    assertContains(
        Command.run("check", "--config", rig.write("misplaced", "config " + type, line)).err(),
        "belongs under " + home + "\n");
  }

  @Test
  void helps() {
    assertEquals(0, Command.run("run", "--help").status());
    Command.assertContains(Command.run("--help").out(), "gate64 discover");
  }

  @Test
  void statusShowsTheDaemonAndSaysWhenThereIsNone() throws Exception {
    rig.upstream.serve("a.example. 9 A 9.9.9.9");
    rig.startDns64();
    List.of("a.example AAAA", "a.example A", "x.test A").forEach(rig::ask);
    rig.passSeconds(1);
    Command text = Command.run("status", "--config", rig.path("config"));
    Command.assertContains(text.out(), "64:ff9b::/96 (from configuration)");
    Command.assertContains(text.out(), rig.upstream + " up, round trip 0 ms, 2 queries");
    Command.assertContains(
        text.out(),
        "queries 3, local 1, cache 1, upstream 0, synthesized 1, blocked 0, noerror 2, nxdomain 1");
    Map<String, Object> json =
        Json.members(Command.run("status", "--json", "--config", rig.path("config")).out());
    assertEquals(
        Set.of(
            "running outage version flavour updated updated_uptime transport config_file mode configured_mode reason prefixes prefix_source translation ipv6_only listeners upstreams default_servers resolv_files cache counters clients in_flight tcp_connections lan_names history keep_queries blocking pref64 reloads listen_problems taken_listeners problems warnings pid memory"
                .split(" ")),
        json.keySet());
    assertEquals(
        List.of("dns64", List.of("64:ff9b::/96")), List.of(json.get("mode"), json.get("prefixes")));

    String leftOver = Files.readString(rig.path("run/status.json"));
    rig.stop();
    rig.write("run/status.json", leftOver);
    Command stopped = Command.run("status", "--config", rig.path("config"));
    assertEquals(1, stopped.status());
    Command.assertContains(stopped.out(), "is not running");
  }

  @Test
  void findsARelativeStatusFileBesideTheConfiguration() throws IOException {
    rig.start("option status_file 'here/status.json'");
    Path link =
        Files.createSymbolicLink(
            Files.createDirectory(rig.path("elsewhere")).resolve("link"), rig.path("config"));
    assertTrue(Files.exists(rig.path("here/status.json")));
    assertEquals(0, Command.run("status", "--config", link).status());
  }

  @Test
  void countsLanNamesAndShowsAFailedReloadWithoutAnyQuery() {
    rig.start("list addnhosts " + rig.path("hosts"));
    rig.write("hosts", "192.168.1.2 nas printer");
    rig.passSeconds(1);
    Path good =
        rig.write("good", "config gate64", "option status_file " + rig.path("run/status.json"));
    assertContains(Command.run("status", "--config", good).out(), "LAN names  2");
    rig.reload("option cachesize lots");
    assertContains(
        Command.run("status", "--config", good).out(), "warning    the last reload failed");
  }

  @Test
  void textStaysTextInJson() throws Exception {
    Map<String, Object> fields = Map.of("reason", "\"},\n\\u0041\u001b\u00e9");
    assertEquals(fields, Json.members(JsonText.of(fields)));
    assertEquals("\"a\\\"\\\\\\n\\u001b\\u00e9\"", JsonText.onOneLine("a\"\\\n\u001b\u00e9"));
  }
}
