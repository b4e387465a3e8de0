package gate64.system;

import gate64.dns.text.Text;
import gate64.system.files.TextFile;
import java.io.File;
import java.util.function.LongSupplier;

/**
 * Unix time. From January 2038 on, a 32-bit JVM's clock gives whatever lay on its stack, since it
 * does not notice that clock_gettime has failed. The kernel still tells when it booted.
 */
public final class WallClock {
  private static final long END_OF_32_BITS = 1L << 31;
  // Both parts of the kernel's time are rounded down.
  private static final long TOLERANCE_SECONDS = 2;
  private static final boolean IS_32_BIT = "32".equals(System.getProperty("sun.arch.data.model"));
  private static final WallClock SYSTEM = new WallClock(WallClock::readBootTime);

  private final LongSupplier bootTime;
  private long bootedAt;
  private long askedAt = -1;

  WallClock(LongSupplier bootTime) {
    this.bootTime = bootTime;
  }

  public static long epochSeconds() {
    long claimed = System.currentTimeMillis() / 1000;
    return IS_32_BIT ? SYSTEM.correct(claimed, System.nanoTime() / 1_000_000_000) : claimed;
  }

  /** Asks the kernel only while the two clocks disagree, and then once a second at most. */
  synchronized long correct(long claimed, long uptime) {
    if (Math.abs(bootedAt + uptime - claimed) > TOLERANCE_SECONDS && uptime != askedAt) {
      askedAt = uptime;
      long told = bootTime.getAsLong();
      bootedAt = told < 0 ? bootedAt : told;
    }
    long known = bootedAt + uptime;
    return known + TOLERANCE_SECONDS >= END_OF_32_BITS ? known : claimed;
  }

  private static long readBootTime() {
    String text = TextFile.readOrEmpty(new File("/proc/stat"));
    String key = "\nbtime ";
    int at = text.indexOf(key);
    return at < 0
        ? -1
        : Text.number(Text.before(text.substring(at + key.length()), '\n'), Long.MAX_VALUE);
  }
}
