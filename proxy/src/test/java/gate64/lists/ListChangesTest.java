package gate64.lists;

import static gate64.testing.Command.assertContains;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.APPEND;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.domains.DomainSet;
import gate64.dns.text.Text;
import gate64.system.Worker;
import gate64.system.files.LineReaderTest;
import gate64.testing.Dns;
import gate64.testing.Json;
import gate64.testing.Rig;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.xbill.DNS.Rcode;

class ListChangesTest {
  private static final String LAST = "old199.example";

  @RegisterExtension final Rig rig = new Rig();
  private final Path file = rig.path("lists/list");
  private final String section = "config blocking 'blocking'\nlist file '" + file.getParent() + "'";

  private static String names(String stem, int count) {
    return IntStream.range(0, count)
        .mapToObj(i -> stem + i + ".example\n")
        .collect(Collectors.joining());
  }

  @BeforeEach
  void startWithAList() throws Exception {
    rig.upstream.replyWith(
        query -> Dns.reply(query, Rcode.NOERROR, query.getQuestion().getName() + " 900 A 1.2.3.4"));
    Files.createDirectories(file.getParent());
    Files.writeString(file, names("old", 200));
    rig.start(section);
    assertTrue(isBlocked(LAST));
  }

  private boolean isBlocked(String name) {
    return rig.ask(name + " A").getRcode() == Rcode.NXDOMAIN;
  }

  private void assertBlockedFor(int seconds, String name) {
    for (int i = 0; i < seconds; i++) {
      rig.passSeconds(1);
      assertTrue(isBlocked(name), "after " + i + " s");
    }
  }

  private Map<String, Object> status() throws Exception {
    rig.passSeconds(1);
    return Json.members(Files.readString(rig.path("run/status.json")));
  }

  private List<?> lists() throws Exception {
    return (List<?>) ((Map<?, ?>) status().get("blocking")).get("lists");
  }

  private String problem() throws Exception {
    return (String) ((Map<?, ?>) lists().get(0)).get("problem");
  }

  @Test
  void aChangeTakesEffectEvenForCachedNamesAndFreesTheOldVersion() throws Exception {
    for (int i = 0; i < 3; i++) {
      assertFalse(isBlocked("new0.example"));
    }
    long memory = DomainSet.bytesOfAll();
    Files.writeString(file, names("new", 200));
    rig.passSeconds(2);
    assertTrue(isBlocked("new0.example"));
    assertFalse(isBlocked(LAST));
    rig.passSeconds(4);
    assertEquals(memory, DomainSet.bytesOfAll());
  }

  static Stream<Arguments> brokenFiles() throws Exception {
    byte[] packed = LineReaderTest.gzip(names("new", 200).getBytes(UTF_8));
    return Stream.of(
        Arguments.of("", "it is empty"),
        Arguments.of("<html>\nnew0.example\n", "an HTML page"),
        Arguments.of("404: Not Found", "none of its lines"),
        Arguments.of("The server\nnew0.example\nis down.\n", "few of its lines"),
        Arguments.of(names("new", 100) + "\0".repeat(2000), "its last line has no end"),
        Arguments.of(names("new", 90) + "new90.exa", "its last line has no end"),
        Arguments.of("# Entries: 1,000\n" + names("new", 500), "header counts 1000"),
        Arguments.of(Arrays.copyOf(packed, packed.length - 9), "gzip data is cut short"),
        Arguments.of(LineReaderTest.gzip("\n".repeat(9 << 20).getBytes(UTF_8)), "unpacks to over"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("brokenFiles")
  void aBrokenFileLeavesTheOldListInForce(Object content, String cause) throws Exception {
    Files.write(file, content instanceof byte[] bytes ? bytes : ((String) content).getBytes(UTF_8));
    assertBlockedFor(9, LAST);
    assertEquals(1, rig.logged(cause).size());
    rig.reload(Rig.server(rig.upstream), section);
    assertTrue(isBlocked(LAST));
    assertFalse(isBlocked("new0.example"));
    assertContains(problem(), cause);

    Files.writeString(file, names("new", 200));
    rig.passSeconds(2);
    assertTrue(isBlocked("new0.example"));
    assertEquals("", problem());
  }

  @Test
  void aWriterThatGoesOnIsWaitedFor() throws Exception {
    try (OutputStream writer = Files.newOutputStream(file)) {
      for (int part = 0; part < 30; part++) {
        writer.write(names("new" + part + "-", 300).getBytes(UTF_8));
        rig.advance(400);
        assertTrue(isBlocked(LAST));
      }
    }
    rig.passSeconds(2);
    assertTrue(isBlocked("new29-0.example"));
    assertFalse(isBlocked(LAST));
  }

  @Test
  void aWriterThatPausesIsWaitedFor() throws Exception {
    Files.writeString(file, names("new", 50));
    assertBlockedFor(5, LAST);
    Files.writeString(file, names("more", 200) + "cut.ex", APPEND);
    assertBlockedFor(5, LAST);
    assertFalse(isBlocked("cut.ex"));
    Files.writeString(file, "ample\n" + LAST + "\n", APPEND);
    assertBlockedFor(2, LAST);
    assertTrue(isBlocked("cut.example"));
  }

  @Test
  void aListMayShrinkOrLoseItsLastNewlineOrAllItsNames() throws Exception {
    Files.writeString(file, "a.example\n");
    rig.passSeconds(7);
    assertFalse(isBlocked(LAST));
    Files.writeString(file, "b.example");
    rig.passSeconds(7);
    assertTrue(isBlocked("b.example"));
    Files.writeString(file, "# nothing\n");
    rig.passSeconds(2);
    assertFalse(isBlocked("b.example"));
  }

  @Test
  void aFolderGainsAndLosesLists() throws Exception {
    Files.move(file, rig.path("lists/renamed"));
    rig.write("lists/.hidden", "hidden.example");
    rig.write("lists/renamed~", "hidden.example");
    rig.write("lists/below/list", "hidden.example");
    assertBlockedFor(8, LAST);
    assertFalse(isBlocked("hidden.example"));
    assertEquals(1, lists().size());
    Files.delete(rig.path("lists/renamed"));
    assertBlockedFor(5, LAST);
    rig.passSeconds(2);
    assertFalse(isBlocked(LAST));
    assertEquals(List.of(), lists());
  }

  @Test
  void aMissingFileIsAProblemUntilItComes() throws Exception {
    rig.reload(Rig.server(rig.upstream), "config blocking", "list file " + rig.path("late"));
    assertFalse(isBlocked(LAST));
    assertContains(problem(), "does not exist");
    rig.write("late", LAST);
    rig.passSeconds(2);
    assertTrue(isBlocked(LAST));
  }

  @Test
  void aReloadReadsNoListAgain() {
    rig.reload(Rig.server(rig.upstream), section, "list allow 'old0.example'");
    assertBlockedFor(3, LAST);
    assertFalse(isBlocked("old0.example"));
    assertEquals(1, rig.logged("200 names").size());
  }

  @Test
  void whileAListIsBuiltTheOldOneAnswers() throws IOException {
    rig.hang(Worker.LISTS);
    Files.writeString(file, names("new", 30_000));
    assertBlockedFor(9, LAST);
    assertFalse(isBlocked("other.example"));
  }

  @Test
  void theStatusDescribesEachList() throws Exception {
    Files.writeString(file, "||x.example^$script\n@@||y.example^\nold0.example\n", APPEND);
    Files.setLastModifiedTime(
        file, FileTime.from(Instant.ofEpochSecond(rig.clock.epochSeconds() - 100)));
    rig.passSeconds(2);
    Map<String, Object> status = status();
    long age = (Long) status.get("updated") - Files.getLastModifiedTime(file).to(TimeUnit.SECONDS);
    Map<?, ?> blocking = (Map<?, ?>) status.get("blocking");
    Map<?, ?> list = (Map<?, ?>) ((List<?>) blocking.get("lists")).get(0);
    Map.of(
            "name",
            "list",
            "file",
            file.toString(),
            "url",
            "",
            "names",
            200L,
            "skipped",
            1L,
            "age_seconds",
            age,
            "problem",
            "",
            "action",
            "block",
            "groups",
            List.of(),
            "active",
            true)
        .forEach((key, value) -> assertEquals(value, list.get(key), key));
    assertEquals(
        List.of(
            Map.of(
                "line",
                201L,
                "text",
                "||x.example^$script",
                "reason",
                "it is for some kinds of request only")),
        list.get("skipped_lines"));
    Map.of("enabled", true, "names", 200L, "groups", List.of())
        .forEach((key, value) -> assertEquals(value, blocking.get(key), key));
    assertNull(blocking.get("paused_until"));
    assertEquals(1, ((List<?>) blocking.get("lists")).size());
    assertEquals(
        Set.copyOf(
            Text.words(
                "enabled names lists groups paused_until safe_search next_change next_change_local")),
        blocking.keySet());
    assertEquals(
        Set.copyOf(
            Text.words(
                "name file url names skipped skipped_lines age_seconds problem action groups active next_change next_change_local")),
        list.keySet());
    assertEquals(1L, ((Map<?, ?>) status.get("counters")).get("blocked"));
  }
}
