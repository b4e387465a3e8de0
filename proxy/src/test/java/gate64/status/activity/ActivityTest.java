package gate64.status.activity;

import static gate64.testing.Rig.server;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.Json;
import gate64.testing.Rig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The history and the last queries of a running daemon. */
class ActivityTest {
  private static final String KEEP_THREE = "option keep_queries 3";

  @RegisterExtension final Rig rig = new Rig();
  private final Path file = rig.path("run/status.json.queries");

  private static Map<?, ?> read(Path path) {
    return Dns.call(() -> Json.members(Files.readString(path)));
  }

  private List<String> column(Path path, String key) {
    rig.passSeconds(5);
    return ((List<?>) read(path).get("queries"))
        .stream().map(entry -> ((Map<?, ?>) entry).get(key).toString()).toList();
  }

  private List<String> names() {
    return column(file, "name");
  }

  private void ask(String... hosts) {
    Stream.of(hosts).forEach(host -> rig.ask(host + ".test A"));
  }

  @Test
  void keepsTheLastQueriesNewestFirstWhereOnlyItsUserCanRead() throws IOException {
    rig.start(KEEP_THREE);
    assertEquals(List.of(), names());
    ask("first");
    Client slow = rig.udp("127.0.0.2").send("a.example AAAA").assertStillWaiting();
    rig.advance(40);
    rig.upstream.next().answer();
    slow.receive();
    long time = rig.clock.epochSeconds();
    rig.ask("\\\"<b>\\\\\\010.test TYPE999");
    assertEquals(List.of("\\034\\060b\\062\\092\\010.test", "a.example", "version.bind"), names());
    assertEquals(List.of("127.0.0.1", "127.0.0.2", "127.0.0.2"), column(file, "client"));
    assertEquals(List.of("TYPE999", "AAAA", "TXT"), column(file, "type"));
    assertEquals(List.of("NXDOMAIN", "NODATA", "NOERROR"), column(file, "outcome"));
    assertEquals(List.of("local", "upstream", "local"), column(file, "source"));
    assertEquals(List.of("0", "40", "0"), column(file, "ms"));
    assertTrue(Math.abs(Long.parseLong(column(file, "time").get(0)) - time) <= 1);
    ask("x", "a-longer-name-in-an-entry-that-is-used-again", "y");
    assertEquals(
        List.of("y.test", "a-longer-name-in-an-entry-that-is-used-again.test", "x.test"), names());
    rig.udp().send(new byte[12]).receive();
    assertEquals(List.of("-", "A", "A"), column(file, "type"));
    assertEquals("rw-------", PosixFilePermissions.toString(Files.getPosixFilePermissions(file)));
  }

  @Test
  void keepsQueriesAndCountsOverAReload() {
    rig.start(KEEP_THREE);
    ask("a", "b");
    rig.passSeconds(1);
    rig.advance(600_000);
    ask("c");
    Path moved = rig.path("elsewhere/status");
    rig.reloadFrom(
        rig.write(
            "moved",
            "config gate64",
            "list listen '127.0.0.1#" + rig.port + "'",
            server(rig.upstream),
            "option noresolv 1",
            "option status_file '" + moved + "'",
            "option keep_queries 2"));
    assertEquals(List.of("c.test", "b.test"), column(Path.of(moved + ".queries"), "name"));
    assertFalse(Files.exists(file));
    List<?> local = (List<?>) ((Map<?, ?>) read(moved).get("history")).get("local");
    assertEquals("[0, 2, 1]", local.subList(141, 144).toString());
  }

  @Test
  void holdsNoQueryOnceSwitchedOffOrStopped() {
    rig.write("run/status.json.queries", "left by a daemon that was killed");
    rig.start();
    ask("unrecorded");
    assertFalse(Files.exists(file));
    rig.reload(KEEP_THREE);
    ask("written");
    assertEquals(List.of("written.test"), names());
    ask("unwritten");
    rig.reload();
    assertFalse(Files.exists(file));
    rig.reload(KEEP_THREE);
    assertEquals(List.of(), names());
    ask("last");
    rig.stop();
    rig.passSeconds(2);
    assertFalse(Files.exists(file));
  }

  @Test
  void writesNeitherThroughALinkNorWhileIdle() throws IOException {
    Path bait = rig.write("run/bait", "unchanged");
    Files.createSymbolicLink(file, bait);
    Files.createSymbolicLink(Path.of(file + ".new"), bait);
    rig.start(KEEP_THREE);
    ask("a");
    assertEquals(List.of("a.test"), names());
    assertEquals("unchanged\n", Files.readString(bait));
    Files.setLastModifiedTime(file, FileTime.fromMillis(0));
    rig.passSeconds(40);
    assertEquals(0, Files.getLastModifiedTime(file).toMillis());
  }

  @Test
  void boundsTheBytesOfOddNames() throws IOException {
    rig.start("option keep_queries 1000");
    Client client = rig.udp();
    for (int i = 0; i < 1000; i++) {
      client.ask(i + "." + ("\\001".repeat(60) + ".").repeat(4) + "test A");
    }
    assertTrue(names().get(0).startsWith("999."));
    assertEquals(QueryFile.MAX_BYTES - 32_768, (double) Files.size(file), 32_768.0);
  }
}
