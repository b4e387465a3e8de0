package gate64.config.dnsmasq;

import java.io.File;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Keeps dnsmasq's set-up current. It does I/O, so it stays off the event loop. */
public final class FollowedConf {
  private final File conf;
  private final @Nullable File copies;
  private final Supplier<DnsmasqSetup> blank;
  private ConfFiles files;
  private DnsmasqSetup setup;
  private boolean due;

  /** Reads the files into a set-up from the supplier, which holds gate64's own rules. */
  public FollowedConf(File conf, @Nullable File copies, Supplier<DnsmasqSetup> blank) {
    this.conf = conf;
    this.copies = copies;
    this.blank = blank;
    read();
  }

  private void read() {
    setup = blank.get();
    files = new ConfFiles(copies, setup);
    files.readMain(conf);
    setup.finish();
  }

  public DnsmasqSetup setup() {
    return setup;
  }

  /**
   * Whether there is a new set-up. A file that has shrunk gets until the next look to be written,
   * since the lines that it lacks may be those that keep queries from going out in clear text.
   */
  public boolean poll() {
    boolean waited = due;
    due |= files.haveChanged();
    if (!due || (files.haveShrunk() && !waited) || files.mainIsAbsent()) {
      return false;
    }
    due = false;
    read();
    return true;
  }
}
