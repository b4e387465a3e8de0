package gate64.system.files;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.system.Worker;
import gate64.testing.Rig;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Each case runs on real inotify, and again without it. */
@ParameterizedClass
@ValueSource(booleans = {true, false})
class FileWatcherTest {
  // Under the 10 s after which the daemon would check all files anyway.
  private static final int SECONDS_TO_NOTICE = 3;

  @RegisterExtension final Rig rig = new Rig();
  @Parameter boolean hasInotify;
  private final List<String> parsed = new CopyOnWriteArrayList<>();
  private final FileFormat<String> format =
      FileFormat.ofText(
          "text",
          FileFormat.Writing.IN_PLACE,
          1024,
          text -> {
            parsed.add(text.strip());
            return text.strip();
          });
  private final Executor thread = rig.platform.worker(Worker.FILES);
  private final FileWatcher watcher =
      new FileWatcher(
          rig.platform.inotify(), rig.platform.filesClock(), thread, thread, this::read);
  private Path watched;
  private volatile String seen;

  /** Watches a file, or the files of a folder. */
  private void watch(String name) throws IOException {
    if (!hasInotify) {
      rig.withoutInotify();
    }
    watched = rig.path(name);
    thread.execute(this::read);
    rig.settle();
  }

  private void read() {
    FileSet files = watcher.newSet(seen == null);
    List<File> listed = files.list(watched.toFile(), file -> true, format).value();
    seen =
        (listed == null ? List.of(watched.toFile()) : listed)
            .stream()
                .map(file -> files.read(file, format).value())
                .filter(Objects::nonNull)
                .collect(Collectors.joining(" "));
    assertEquals(List.of(), watcher.keepOnly(List.of(files)));
  }

  private void assertSeen(String expected) {
    rig.passSeconds(SECONDS_TO_NOTICE);
    assertEquals(expected, seen);
  }

  private void link(String name, String target) throws IOException {
    Path draft = Files.createSymbolicLink(rig.path(".link"), Path.of(target));
    Files.move(draft, rig.path(name), StandardCopyOption.ATOMIC_MOVE);
  }

  @Test
  void followsWritesRenamesAndRemovals() throws IOException {
    rig.write("file", "one");
    watch("file");
    assertEquals("one", seen);
    rig.write("file", "second");
    assertSeen("second");
    FileTime stamp = Files.getLastModifiedTime(watched);
    Files.move(
        Files.setLastModifiedTime(rig.write("twin", "SECOND"), stamp),
        watched,
        StandardCopyOption.ATOMIC_MOVE);
    assertSeen("SECOND");
    Files.delete(watched);
    assertSeen("");
    rig.write("file", "back");
    assertSeen("back");
  }

  @Test
  void readsARefusedFileAgainEverMoreRarely() {
    FileFormat<String> scarce =
        new FileFormat<>(
            "scarce",
            FileFormat.Writing.ATOMIC,
            (file, earlier) -> {
              parsed.add("try");
              if (parsed.size() < 4) {
                throw new IOException("the system has too little memory left");
              }
              return "read";
            });
    File file = rig.write("file", "one").toFile();
    FileWatcher own =
        new FileWatcher(
            rig.platform.inotify(), rig.platform.filesClock(), thread, thread, () -> {});
    List<String> states = new CopyOnWriteArrayList<>();
    for (int i = 0; i < 7; i++) {
      thread.execute(
          () -> {
            own.checkAll();
            states.add(parsed.size() + " " + own.newSet(true).read(file, scarce).value());
          });
      rig.advance(10_000);
    }
    assertEquals(
        List.of("0 null", "2 null", "3 null", "3 null", "4 read", "4 read", "4 read"), states);
  }

  @Test
  void findsFoldersThatComeLaterOrAreReplaced() throws IOException {
    watch("a/b/c/file");
    rig.write("a/b/c/file", "late");
    assertSeen("late");
    rig.write("other/c/file", "replaced");
    Files.move(rig.path("a/b"), rig.path("a/old"));
    Files.move(rig.path("other"), rig.path("a/b"));
    assertSeen("replaced");
    rig.write("a/old/c/file", "no longer ours");
    rig.write("a/b/c/file", "written again");
    assertSeen("written again");
  }

  /** As on OpenWrt, where /etc/resolv.conf leads through /var into /tmp. */
  @Test
  void followsEveryLinkOnTheWay() throws IOException {
    rig.write("etc/.keep");
    link("var", "tmp");
    link("etc/resolv.conf", "../var/resolv.conf");
    watch("etc/resolv.conf");
    rig.write("tmp/resolv.conf", "target came");
    assertSeen("target came");
    rig.write("tmp/resolv.conf", "target changed");
    assertSeen("target changed");
    rig.write("disk/resolv.conf", "folder's link changed");
    link("var", rig.path("disk").toString());
    assertSeen("folder's link changed");
    link("disk/resolv.conf", "resolv.conf");
    assertSeen("");
    link("disk/resolv.conf", "../tmp/resolv.conf");
    assertSeen("target changed");
  }

  @Test
  void readsOnlyTheFilesOfAFolderThatChange() throws IOException {
    rig.write("d/a", "a");
    rig.write("d/c", "c");
    watch("d");
    FileTime stamp = Files.getLastModifiedTime(watched);
    rig.write("d/b", "b");
    rig.write("d/.b.swp", "hidden");
    Files.setLastModifiedTime(watched, stamp);
    assertSeen("a b c");
    Files.delete(rig.path("d/a"));
    rig.write("d/c", "changed");
    assertSeen("b changed");
    assertEquals(List.of("a", "c", "b", "changed"), parsed);
  }

  /** Java keeps 512 events for a folder, and none can be handed on while the lock is held. */
  @Test
  void noticesAChangeWhoseEventWasLost() throws IOException {
    rig.write("file", "one");
    watch("file");
    synchronized (rig.platform.inotify()) {
      for (int i = 0; i < 3000; i++) {
        rig.write("noise" + i);
      }
      rig.write("file", "amid the noise");
    }
    assertSeen("amid the noise");
  }

  /** No event tells of a write through another name, as none does of a mount. */
  @Test
  void findsAChangeWithoutAnEventWhenItChecksAll() throws IOException {
    Path original = rig.write("elsewhere/original", "one");
    Files.createLink(rig.path("file"), original);
    watch("file");
    rig.write("elsewhere/original", "unseen");
    thread.execute(watcher::checkAll);
    assertSeen("unseen");
  }

  @Test
  void readsAFileThatNeverStandsStill() throws IOException {
    watch("file");
    for (int i = 0; i < 20; i++) {
      rig.write("file", "x".repeat(i + 1));
      rig.advance(200);
    }
    assertTrue(seen.length() >= 5, seen);
    assertTrue(parsed.size() <= 4, parsed::toString);
  }

  @Test
  void keepsTheLastVersionThatCouldBeUsed() throws IOException {
    rig.write("file", "one");
    watch("file");
    rig.write("file", "x".repeat(2000));
    assertSeen("one");
    rig.write("file", "mended");
    assertSeen("mended");
  }

  /** The kernel tests repeat this on a 32-bit system. */
  @Test
  void followsAFileThatIsDatedAfter2038() throws IOException {
    FileTime late = FileTime.from(Instant.parse("2040-01-01T00:00:00Z"));
    Files.setLastModifiedTime(rig.write("file", "one"), late);
    watch("file");
    assertEquals("one", seen);
    Files.setLastModifiedTime(rig.write("file", "second"), late);
    assertSeen("second");
    assertEquals(2_208_988_800L, FileStamp.of(watched.toFile()).modifiedSeconds());
  }

  @Test
  void opensNoPipe() throws Exception {
    assertEquals(0, new ProcessBuilder("mkfifo", rig.path("file").toString()).start().waitFor());
    watch("file");
    assertEquals("", seen);
    rig.replace("file", "regular");
    assertSeen("regular");
  }
}
