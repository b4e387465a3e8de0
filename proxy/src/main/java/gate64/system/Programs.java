package gate64.system;

import static java.nio.charset.StandardCharsets.UTF_8;

import gate64.dns.text.Text;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The system's programs. */
public final class Programs {
  private static final int MAX_OUTPUT_BYTES = 1024 * 1024;

  private Programs() {}

  /** Looks along PATH, and in the folders that only root's PATH may have. */
  public static @Nullable File find(String name) {
    return find(
        name,
        Objects.requireNonNullElse(System.getenv("PATH"), "/usr/bin:/bin") + ":/usr/sbin:/sbin");
  }

  public static @Nullable File find(String name, String path) {
    for (String folder : Text.split(path, ':')) {
      if (folder.startsWith("/") && new File(folder, name).canExecute()) {
        return new File(folder, name);
      }
    }
    return null;
  }

  /** Runs it to its end. Any exit status but 0 is an exception. */
  public static String output(File program, String... arguments) throws IOException {
    List<String> command = new ArrayList<>(List.of(program.getPath()));
    command.addAll(List.of(arguments));
    Process process =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.DISCARD).start();
    try (InputStream in = process.getInputStream()) {
      byte[] bytes = in.readNBytes(MAX_OUTPUT_BYTES);
      if (bytes.length == MAX_OUTPUT_BYTES) {
        throw new IOException(program.getName() + " prints over 1 MiB");
      }
      if (process.waitFor() != 0) {
        throw new FailedException(
            String.join(" ", command) + " ended with status " + process.exitValue());
      }
      return new String(bytes, UTF_8);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    } finally {
      process.destroy();
    }
  }

  /** The program ran, and ended with another status than 0. */
  public static final class FailedException extends IOException {
    private static final long serialVersionUID = 1;

    public FailedException(String message) {
      super(message);
    }
  }
}
