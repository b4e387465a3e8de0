package gate64.status.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import gate64.system.files.TextFile;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Where the control socket of a status file is. */
public record SocketPath(File file) {
  // The size of sun_path in unix(7), less its final zero. The JDK takes one less still.
  private static final int MAX_BYTES = 106;

  /** Binds or connects. */
  public interface SocketCall<T> {
    T with(Path address) throws IOException;
  }

  public static SocketPath beside(File statusFile) {
    return new SocketPath(new File(statusFile.getAbsolutePath() + ".socket"));
  }

  /** A path that is too long for a socket's address is reached through a link to its folder. */
  public <T> T use(SocketCall<T> call) throws IOException {
    File real = file.getCanonicalFile();
    if (real.getPath().getBytes(UTF_8).length <= MAX_BYTES) {
      return call.with(real.toPath());
    }
    Path temporary = Files.createTempDirectory("gate64");
    Path link = temporary.resolve(linkName(real));
    try {
      return call.with(
          Files.createSymbolicLink(link, file.toPath().getParent()).resolve(file.getName()));
    } finally {
      Files.deleteIfExists(link);
      Files.delete(temporary);
    }
  }

  private static String linkName(File real) {
    return Integer.toHexString(real.getPath().hashCode());
  }

  /**
   * Whether a process has the socket open. The kernel lists it even after its file has been
   * removed.
   */
  public boolean isBound() throws IOException {
    File real = file.getCanonicalFile();
    String table = TextFile.readOrEmpty(new File("/proc/net/unix")) + "\n";
    return table.contains(" " + real + "\n")
        || table.contains("/" + linkName(real) + "/" + file.getName() + "\n");
  }
}
