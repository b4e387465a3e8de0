package gate64.testing;

import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.system.files.Inotify;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/** Real inotify, and a way to wait until it has reported all that has happened so far. */
final class FileEvents implements AutoCloseable {
  final Inotify inotify = new Inotify();
  private final Scratch scratch = new Scratch();
  private final Semaphore seen = new Semaphore(0);
  private int marks;
  private boolean closed;

  /** Events come in order. A folder whose events were just being handled needs a second round. */
  void await() {
    for (int round = 0; round < 2 && !closed; round++) {
      Path mark = scratch.path("mark" + marks++);
      Inotify.Watch watch =
          inotify.newWatch(
              itself -> {
                if (itself) {
                  seen.release();
                }
              });
      assertTrue(watch.renew(List.of(mark.toFile()), false), "inotify is not available");
      Dns.call(() -> Files.createDirectory(mark));
      assertTrue(Dns.call(() -> seen.tryAcquire(20, TimeUnit.SECONDS)), "inotify said nothing");
      watch.cancel();
    }
  }

  @Override
  public void close() throws IOException {
    if (!closed) {
      closed = true;
      inotify.close();
      scratch.delete();
    }
  }
}
