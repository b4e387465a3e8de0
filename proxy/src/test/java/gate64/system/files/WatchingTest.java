package gate64.system.files;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.system.log.Log;
import gate64.testing.Rig;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Dates after 2038 on a 32-bit system are left to the kernel tests. */
class WatchingTest {
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void stampsTellFilesFoldersAndNothingApart() throws IOException {
    Path path = Files.writeString(rig.path("file"), "four");
    assertTrue(path.toFile().setLastModified(2_208_988_800_000L));
    FileStamp stamp = FileStamp.of(path.toFile());
    assertTrue(stamp.isFile());
    assertEquals(4, stamp.size());
    assertEquals(2_208_988_800L, stamp.modifiedSeconds());
    assertSame(stamp, stamp.renew(path.toFile()));
    assertTrue(FileStamp.of(rig.path("").toFile()).isFolder());
    assertFalse(FileStamp.of(new File("no\0path")).exists());
    Files.delete(path);
    assertFalse(stamp.renew(path.toFile()).exists());
  }

  @Test
  void readsAFileTwiceAfterEachChangeAndThenRests() throws IOException {
    Path path = rig.path("file");
    WatchedFile watched =
        new WatchedFile(path.toFile(), 100, new Log(rig.clock, line -> {}, line -> {}));
    assertEquals("", watched.poll());
    assertFalse(watched.exists());
    Files.writeString(path, "one");
    assertEquals("one", watched.poll());
    assertEquals("one", watched.poll());
    assertNull(watched.poll());

    Path twin = Files.writeString(rig.path("twin"), "two");
    Files.setLastModifiedTime(twin, Files.getLastModifiedTime(path));
    Files.move(twin, path, StandardCopyOption.REPLACE_EXISTING);
    assertEquals("two", watched.poll());
  }

  @Test
  void findsAFileThatCameWithinTheFoldersTick() throws IOException {
    Path folder = rig.path("folder");
    WatchedFolder watched = new WatchedFolder(folder.toFile());
    assertEquals(List.of(), watched.poll());
    FileTime tick = Files.getLastModifiedTime(Files.createDirectory(folder));
    File second = Files.createFile(folder.resolve("b")).toFile();
    Files.setLastModifiedTime(folder, tick);
    assertEquals(List.of(second), watched.poll());
    File first = Files.createFile(folder.resolve("a")).toFile();
    Files.setLastModifiedTime(folder, tick);
    List<File> both = watched.poll();
    assertEquals(List.of(first, second), both);
    assertSame(both, watched.poll());
  }
}
