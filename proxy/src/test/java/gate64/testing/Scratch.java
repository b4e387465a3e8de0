package gate64.testing;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/** What one test borrows from the machine: a folder, and ports. */
final class Scratch {
  // Below the ephemeral ports, so that no outgoing socket takes one in between.
  private static final AtomicInteger nextPort =
      new AtomicInteger(10_000 + (int) (ProcessHandle.current().pid() % 100) * 200);

  private final Path folder = Dns.call(() -> Files.createTempDirectory("gate64"));

  static int freePort() {
    while (true) {
      int candidate = nextPort.incrementAndGet();
      try (DatagramSocket udp = new DatagramSocket(candidate);
          ServerSocket tcp = new ServerSocket(udp.getLocalPort())) {
        return tcp.getLocalPort();
      } catch (IOException taken) {
        // Try the next one.
      }
    }
  }

  Path path(String name) {
    return folder.resolve(name);
  }

  Path write(String name, List<String> lines) throws IOException {
    Files.createDirectories(path(name).getParent());
    return Files.write(path(name), lines);
  }

  void delete() throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      files.sorted(Comparator.reverseOrder()).forEach(file -> assertTrue(file.toFile().delete()));
    }
  }
}
