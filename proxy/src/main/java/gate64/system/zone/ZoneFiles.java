package gate64.system.zone;

import static java.nio.charset.StandardCharsets.US_ASCII;

import gate64.system.files.FileFormat;
import gate64.system.files.FileSource;
import gate64.system.files.FileVersion;
import gate64.system.time.LocalZone;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Finds the gateway's time zone where the C library would: in TZ, /etc/TZ or /etc/localtime. */
public final class ZoneFiles {
  private static final int MAX_BYTES = 64 * 1024;
  private static final FileFormat<LocalZone> FORMAT =
      new FileFormat<>("time zone", FileFormat.Writing.ATOMIC, ZoneFiles::parse);

  private ZoneFiles() {}

  /** A file that cannot be used shows among the source's unreadable ones. */
  public static LocalZone read(File root, String variable, FileSource files) {
    String name = variable.substring(variable.startsWith(":") ? 1 : 0);
    List<String> paths =
        name.isEmpty()
            ? List.of("etc/TZ", "etc/localtime")
            : List.of(
                name.startsWith("/") ? name : "usr/share/zoneinfo/" + name,
                "etc/TZ",
                "etc/localtime");
    LocalZone zone = name.isEmpty() ? null : LocalZone.parse(name, new TreeMap<>()).orElse(null);
    for (int i = 0; zone == null && i < paths.size(); i++) {
      zone = files.read(new File(root, paths.get(i)), FORMAT).value();
    }
    return zone == null ? LocalZone.UTC : zone;
  }

  private static @Nullable LocalZone parse(FileVersion file, @Nullable LocalZone earlier)
      throws IOException {
    if (!file.stamp().isFile()) {
      return null;
    }
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file.source().toPath())) {
      bytes = in.readNBytes(MAX_BYTES);
    }
    ByteBuffer rest = ByteBuffer.wrap(bytes);
    IOException refusal = new IOException(file.path() + " (it is no time zone)");
    try {
      NavigableMap<Long, Integer> listed =
          new String(bytes, US_ASCII).startsWith("TZif") ? transitions(rest) : new TreeMap<>();
      String posix = new String(bytes, rest.position(), rest.remaining(), US_ASCII).strip();
      return LocalZone.parse(posix, listed)
          .filter(zone -> bytes.length > 0)
          .orElseThrow(() -> refusal);
    } catch (BufferUnderflowException | IllegalArgumentException | IndexOutOfBoundsException e) {
      throw refusal;
    }
  }

  /** Reads a TZif file up to its POSIX string (RFC 9636 section 3). */
  private static NavigableMap<Long, Integer> transitions(ByteBuffer file) {
    NavigableMap<Long, Integer> offsets = new TreeMap<>();
    // The data stands twice, first with times of 32 bits.
    for (int timeSize : new int[] {4, 8}) {
      file.position(file.position() + 20);
      int indicators = file.getInt() + file.getInt();
      int leaps = file.getInt();
      int times = file.getInt();
      int types = file.getInt();
      int characters = file.getInt();
      int indexes = file.position() + times * timeSize;
      for (int i = 0; timeSize == 8 && i < times; i++) {
        offsets.put(
            file.getLong(), file.getInt(indexes + times + 6 * (file.get(indexes + i) & 0xff)));
      }
      file.position(indexes + times + 6 * types + characters + leaps * (timeSize + 4) + indicators);
    }
    return offsets;
  }
}
