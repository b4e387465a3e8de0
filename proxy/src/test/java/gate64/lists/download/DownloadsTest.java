package gate64.lists.download;

import static gate64.testing.Command.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.lists.ListSource;
import gate64.testing.Command;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Scripts stand in for the download tools here. The system tests run the real ones. */
class DownloadsTest {
  private static final String URL = "https://me:secret@lists.example/a/light.txt?x=$(id);'`&y";

  @TempDir Path home;

  private File folder() {
    return home.resolve("new/lists").toFile();
  }

  private String update(String url, String script, long millisAStep) throws IOException {
    Path tool = Files.writeString(home.resolve("uclient-fetch"), "#!/bin/sh\n" + script);
    assertTrue(tool.toFile().setExecutable(true));
    AtomicLong now = new AtomicLong();
    return new Downloads(folder())
        .update(url, DownloadTool.findAll("/nowhere::" + home, () -> now.addAndGet(millisAStep)))
        .summary();
  }

  @Test
  void theUrlIsOneArgument() throws IOException {
    Path seen = home.resolve("arguments");
    assertEquals(
        "1 names, 0 lines skipped",
        update(URL, "printf '%s\\n' \"$@\" >" + seen + "; echo x.example", 0));
    assertEquals(List.of("-O", "-", URL), Files.readAllLines(seen));
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "->",
      value = {
        "echo y.example; echo \"no $5\" >&2; exit 8 -> 0 -> status 8: no ...",
        "echo \"<html>\" -> 0 -> an HTML page",
        "true -> 0 -> it is empty",
        "echo \"# moved\" -> 0 -> nothing but comments",
        "printf \"! Entries: 50\\ny.example\\n\" -> 0 -> cut short",
        "sleep 600 -> 1000 -> nothing came for 30 s",
        "while echo y.example; do :; done -> 100 -> not done after 180 s",
        "cat /dev/zero -> 0 -> larger than the limit"
      })
  void aFailureKeepsTheOldFileAndIsNotedForTheDaemon(String script, long step, String cause)
      throws IOException {
    ListSource source = ListSource.downloaded(URL, folder());
    update(URL, "echo x.example", 0);
    assertContains(
        assertThrows(IOException.class, () -> update(URL, script, step)).getMessage(), cause);
    assertEquals("x.example\n", Files.readString(source.file().toPath()));
    assertContains(Files.readString(source.problemFile().toPath()), cause);
    assertEquals(Set.of(source.file(), source.problemFile()), Set.of(folder().listFiles()));
    update(URL, "echo z.example", 0);
    assertEquals(Set.of(source.file(), source.validatorsFile()), Set.of(folder().listFiles()));
  }

  @Test
  void aDownloadThatBreaksOffWithoutAnErrorIsRefused() throws IOException {
    String names = "seq -f n%.0f.example 500";
    update(URL, names, 0);
    IOException refusal =
        assertThrows(IOException.class, () -> update(URL, names + " | head -c 2000", 0));
    assertContains(refusal.getMessage(), "its last line has no end");
    assertEquals("50 names, 0 lines skipped", update(URL, names + " | head -n 50", 0));
  }

  @Test
  void removesOnlyItsOwnFilesOfOtherUrls() throws IOException {
    String alike = "https://other.example/light.txt";
    update(URL, "echo x.example", 0);
    update(alike, "echo y.example", 0);
    File mine = Files.writeString(folder().toPath().resolve("mine.download"), "").toFile();
    new Downloads(folder()).keepOnly(List.of(alike), Instant.now().getEpochSecond());
    assertEquals(
        Set.of(
            mine,
            ListSource.downloaded(alike, folder()).file(),
            ListSource.downloaded(alike, folder()).validatorsFile()),
        Set.of(folder().listFiles()));
  }

  @ParameterizedTest
  @CsvSource({
    "https://u:p@h.example/a/light.txt?key=1, light.txt",
    "https://h.example/, h.example",
    "http://h.example/a/.., _.",
    "http://h.example/-rf%2F, _rf_2F"
  })
  void aUrlGivesAHarmlessName(String url, String name) {
    assertEquals(name, ListSource.downloaded(url, folder()).name());
    assertEquals(folder(), ListSource.downloaded(url, folder()).file().getParentFile());
  }

  @ParameterizedTest
  @ValueSource(strings = {"-o/tmp/x", "file:///tmp/x", "lists.example/x", "https://", "http:///x"})
  void onlyWebUrlsAreTaken(String url) throws IOException {
    Path config = Files.writeString(home.resolve("config"), "config blocking\nlist url " + url);
    Command result = Command.run("update-lists", "--config", config);
    assertEquals(2, result.status());
    assertContains(result.err(), ":2: bad url");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/a.txt?key=s3cr3tk3y",
        "/s3cr3tk3y/a.txt",
        "/l/s3cr3tk3y",
        "/s3cr3tk3y.txt",
        "/a.txt#s3cr3tk3y",
        "?s3cr3tk3y",
        "/a;k=s3cr3tk3y"
      })
  void aKeyInAUrlIsShownNowhere(String end) throws IOException {
    String url = "https://me:s3cr3tk3y@h.example" + end;
    ListSource source = ListSource.downloaded(url, folder());
    String failure =
        assertThrows(
                IOException.class,
                () -> update(url, "echo \"no '$3', nor ${3#*example}\" >&2; exit 1", 0))
            .getMessage();
    String shown =
        source.describe(failure)
            + source.name()
            + source.file()
            + Files.readString(source.problemFile().toPath());
    assertFalse(shown.contains("s3cr3t"), shown);
  }

  @Test
  void aDownloadKeepsTheHashThatEarlierReleasesGaveItAndItsNameUnlessThatIsAKey() {
    assertEquals(
        "list.c5830edc8054e662.download",
        ListSource.downloaded("https://h.example/s3cr3tk3y.txt?a", folder()).file().getName());
    assertTrue(ListSource.downloaded(URL, folder()).file().getName().startsWith("light.txt."));
  }

  @Test
  void curlComesFirstAndAnotherToolIsTriedWhereItFails() throws IOException {
    Path curl =
        Files.writeString(home.resolve("curl"), "#!/bin/sh\necho x.example; echo y.example");
    assertTrue(curl.toFile().setExecutable(true));
    assertEquals("2 names, 0 lines skipped", update(URL, "echo HTTP error 308 >&2; exit 8", 0));
    Files.writeString(curl, "\nexit 1", StandardOpenOption.APPEND);
    assertEquals("1 names, 0 lines skipped", update(URL, "echo z.example", 0));
  }

  @Test
  void uclientFetchAsksConditionallyWhereItCan() throws IOException {
    update(URL, "echo x.example", 0);
    String newer = "case $4 in 'If-Modified-Since: '*GMT) echo HTTP error 304 >&2; exit 8 ;; esac";
    assertEquals("1 names, 0 lines skipped", update(URL, newer, 0));
    String older = "[ $3 != --header ] || exit 1; echo y.example; echo z.example";
    assertEquals("2 names, 0 lines skipped", update(URL, older, 0));
  }

  @Test
  void aListIsDueIfItIsNewOldOrHasFailed() throws IOException {
    Downloads downloads = new Downloads(folder());
    long now = Instant.now().getEpochSecond();
    assertTrue(downloads.isDue(URL, now));
    update(URL, "echo x.example", 0);
    assertFalse(downloads.isDue(URL, now + 11 * 3600));
    assertTrue(downloads.isDue(URL, now + 13 * 3600));
    assertThrows(IOException.class, () -> update(URL, "exit 8", 0));
    assertTrue(downloads.isDue(URL, now));
  }

  @Test
  void saysThatNoToolIsInstalled() {
    assertContains(
        assertThrows(IOException.class, () -> DownloadTool.findAll(home.toString(), () -> 0))
            .getMessage(),
        "none of uclient-fetch, curl and wget");
  }

  @ParameterizedTest
  @ValueSource(strings = {"curl", "wget"})
  void aUrlStaysOffTheCommandLineWhereTheToolAllows(String name) throws IOException {
    Path tool =
        Files.writeString(
            home.resolve(name),
            "#!/bin/sh\ncd " + home + "; echo \"$@\" >arguments; cat >input; echo x.example");
    assertTrue(tool.toFile().setExecutable(true));
    update(URL, "exit 1", 0);
    assertFalse(Files.readString(home.resolve("arguments")).contains("lists.example"));
    assertTrue(Files.readString(home.resolve("input")).contains(URL));
  }

  @Test
  void aListThatAnEarlierReleaseNamedAfterItsKeyOpensAndIsRenamed() throws IOException {
    String url = "https://lists.example/u/k3y9f8e7d6";
    File file = ListSource.downloaded(url, folder()).file();
    assertFalse(file.getName().contains("k3y"));
    Files.createDirectories(folder().toPath());
    Path old =
        Files.writeString(
            folder().toPath().resolve(file.getName().replace("list.", "k3y9f8e7d6.")),
            "old.example\n");
    Files.writeString(old.resolveSibling("." + old.getFileName() + ".problem"), "it is empty");
    assertEquals(old.toFile(), ListSource.downloaded(url, folder()).file());

    assertThrows(IOException.class, () -> update(url, "exit 1", 0));
    assertEquals("old.example\n", Files.readString(file.toPath()));
    assertFalse(List.of(folder().list()).toString().contains("k3y"));
  }
}
