package gate64.lists.download;

import static java.nio.charset.StandardCharsets.UTF_8;

import gate64.dns.text.Text;
import gate64.dns.text.Urls;
import gate64.system.Programs;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/**
 * The system's own program for downloads. The limits are ours, as the programs differ in theirs.
 */
public final class DownloadTool {
  private static final int MAX_SILENT_SECONDS = 30;
  private static final int MAX_SECONDS = 180;
  private static final int MAX_REMARK = 200;

  // Each writes the list to its standard output, and the headers to its standard error if it can.
  // uclient-fetch does not follow a redirection with status 308, so curl comes first.
  private static final List<String> COMMANDS =
      List.of(
          "curl --disable --fail --silent --show-error --globoff --location --proto =http,https --dump-header /proc/self/fd/2",
          "uclient-fetch -O -",
          "wget -S -t 1 -O -");
  // These know no other way to get a URL than their command line.
  private static final List<String> SMALL_PROGRAMS = List.of("uclient-fetch", "busybox");

  private final List<String> command;
  private final LongSupplier millis;

  private DownloadTool(List<String> command, LongSupplier millis) {
    this.command = command;
    this.millis = millis;
  }

  /** Those of the programs that the folders have, which are given as in PATH; the best first. */
  public static List<DownloadTool> findAll(String path, LongSupplier millis) throws IOException {
    Map<File, DownloadTool> tools = new LinkedHashMap<>();
    for (String line : COMMANDS) {
      List<String> command = Text.words(line);
      File program = Programs.find(command.get(0), path);
      if (program != null) {
        command.set(0, program.getPath());
        // On OpenWrt, wget is a link to uclient-fetch.
        tools.putIfAbsent(program.getCanonicalFile(), new DownloadTool(command, millis));
      }
    }
    if (tools.isEmpty()) {
      throw new IOException("none of uclient-fetch, curl and wget is installed");
    }
    return List.copyOf(tools.values());
  }

  /** Writes nothing to the target if the server says that the conditions' version is the latest. */
  ToolOutput fetch(String url, List<String> conditions, OutputStream target, long maxBytes)
      throws IOException {
    List<String> words = new ArrayList<>(command);
    conditions.forEach(header -> words.addAll(List.of("--header", header)));
    // Every user can see a command line, and a URL may hold a key.
    String input = "";
    File program = new File(command.get(0));
    if (SMALL_PROGRAMS.contains(program.getCanonicalFile().getName())) {
      words.add(url);
    } else if (program.getName().equals("curl")) {
      words.addAll(List.of("--config", "-"));
      input = "url = \"" + url.replace("\\", "\\\\").replace("\"", "\\\"") + "\"\n";
    } else {
      words.addAll(List.of("-i", "-"));
      input = url + "\n";
    }
    Process process = new ProcessBuilder(words).start();
    try {
      try (OutputStream in = process.getOutputStream()) {
        in.write(input.getBytes(UTF_8));
      } catch (IOException hasEnded) {
        // Its exit status tells why.
      }
      ToolOutput output = copy(process, target, maxBytes);
      String remark = shown(output.lastLine());
      // Up to OpenWrt 23.05, uclient-fetch ends like this on --header.
      if (process.exitValue() == 1
          && !conditions.isEmpty()
          && program.getName().equals("uclient-fetch")) {
        return fetch(url, List.of(), target, maxBytes);
      }
      if (process.exitValue() != 0 && !output.isNotModified()) {
        throw new Programs.FailedException(
            program.getName()
                + " ended with status "
                + process.exitValue()
                + (remark.isEmpty() ? "" : ": " + remark)
                + (remark.endsWith(" 308")
                    ? "; install curl, which follows this redirection"
                    : ""));
      }
      return output;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    } finally {
      // The program may be a script around another.
      List<ProcessHandle> children = process.descendants().toList();
      process.destroyForcibly();
      children.forEach(ProcessHandle::destroyForcibly);
    }
  }

  private static String shown(String remark) {
    String text = Urls.withoutKeysIn(remark);
    return text.substring(0, Math.min(text.length(), MAX_REMARK));
  }

  /** Returns once the program has ended. */
  private ToolOutput copy(Process process, OutputStream target, long maxBytes)
      throws IOException, InterruptedException {
    long startedAt = millis.getAsLong();
    long heardAt = startedAt;
    long total = 0;
    ToolOutput output = new ToolOutput();
    while (true) {
      boolean ended = !process.isAlive();
      output.add(new String(waiting(process.getErrorStream()), UTF_8));
      byte[] data = waiting(process.getInputStream());
      total += data.length;
      long now = millis.getAsLong();
      heardAt = data.length > 0 ? now : heardAt;
      if (total > maxBytes) {
        throw new IOException("larger than the limit of " + (maxBytes >> 20) + " MiB");
      }
      target.write(data);
      if (ended && data.length == 0) {
        output.add("\n");
        return output;
      } else if (now - heardAt > 1000L * MAX_SILENT_SECONDS) {
        throw new IOException("nothing came for " + MAX_SILENT_SECONDS + " s");
      } else if (now - startedAt > 1000L * MAX_SECONDS) {
        throw new IOException("not done after " + MAX_SECONDS + " s");
      } else if (data.length == 0) {
        TimeUnit.MILLISECONDS.sleep(5);
      }
    }
  }

  private static byte[] waiting(InputStream pipe) throws IOException {
    return pipe.readNBytes(pipe.available());
  }
}
