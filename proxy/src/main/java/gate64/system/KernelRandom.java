package gate64.system;

import gate64.dns.wire.Bytes;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Random numbers straight from the kernel. SecureRandom would load the security providers. */
public final class KernelRandom {
  private final InputStream device;
  private final byte[] pool = new byte[512];
  private int used = pool.length;

  public KernelRandom() throws IOException {
    device = Files.newInputStream(Path.of("/dev/urandom"));
  }

  public int next16() {
    if (used == pool.length) {
      try {
        used = pool.length - device.readNBytes(pool, 0, pool.length);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    used += 2;
    return Bytes.u16(pool, used - 2);
  }

  public long next64() {
    return (long) next16() << 48 | (long) next16() << 32 | (long) next16() << 16 | next16();
  }
}
