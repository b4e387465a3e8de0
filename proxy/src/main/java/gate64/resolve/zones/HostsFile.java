package gate64.resolve.zones;

import gate64.dns.address.Address;
import gate64.dns.domains.DomainSet;
import gate64.dns.domains.DomainSetBuilder;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.system.files.FollowedPath;
import gate64.system.files.LineReader;
import gate64.system.files.TextFile;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One lease or hosts file, which its writer may be in the middle of. */
final class HostsFile {
  private static final int MAX_LEASE_BYTES = 1024 * 1024;
  private static final int MAX_HOSTS_BYTES = 1024 * 1024 * 1024;
  // A larger file is read once for each change, when it has come to rest.
  private static final int SMALL_BYTES = 256 * 1024;

  private final HostsSource source;
  private final FollowedPath path;
  private List<Host> lastWhole = List.of();
  private List<Host> inForce = List.of();
  private DomainSet sinks = DomainSet.EMPTY;
  private @Nullable String problem;
  private boolean overflowed;
  private boolean everRead;
  private boolean settled;

  HostsFile(HostsSource source, @Nullable File copies) {
    this.source = source;
    path = new FollowedPath(source.path(), copies);
  }

  HostsSource source() {
    return source;
  }

  List<Host> hosts() {
    return inForce;
  }

  DomainSet sinks() {
    return sinks;
  }

  @Nullable String problem() {
    return problem;
  }

  /**
   * Whether the file was read anew. New names count at once; lost ones once it is whole. It is read
   * once more after a change, since a write within one tick of the clock leaves no trace.
   */
  boolean poll(int room) {
    boolean changed = path.hasChanged();
    boolean small = path.stamp().size() <= SMALL_BYTES;
    if (changed ? everRead && !small : settled) {
      settled = !changed;
      return false;
    }
    settled = !changed && (everRead || !small);
    everRead = true;
    String problemBefore = problem;
    try {
      problem = null;
      overflowed = false;
      read(room);
    } catch (IOException e) {
      problem = "cannot read " + Text.reason(e);
      // Such as a lack of descriptors, which passes without the file changing.
      settled &= !path.failedForNow(e);
      return !problem.equals(problemBefore);
    }
    return true;
  }

  private void read(int room) throws IOException {
    if (!path.stamp().isFile()) {
      if (!path.stamp().exists() && !path.isAbsent()) {
        throw new IOException(source.path() + " (its folder is closed to gate64's user)");
      }
      adopt(List.of(), false, room);
      sinks = settled ? DomainSet.EMPTY : sinks;
    } else if (source.isLeases()) {
      String text = TextFile.read(path.source(), MAX_LEASE_BYTES);
      adopt(
          HostFormats.leases(text, source.naming(), room),
          !text.isEmpty() && !text.endsWith("\n"),
          room);
    } else {
      readHosts(room);
    }
  }

  private void readHosts(int room) throws IOException {
    try (LineReader lines = LineReader.open(path.source(), MAX_HOSTS_BYTES);
        DomainSetBuilder blocked = DomainSet.builder()) {
      adopt(
          HostFormats.hosts(
              lines, source.naming(), room, (name, sink) -> block(name, sink, blocked)),
          false,
          room);
      DomainSet built = overflowed ? DomainSet.EMPTY : blocked.build();
      if (!overflowed && (settled || built.size() >= sinks.size())) {
        sinks = built;
      } else {
        built.free();
      }
    } catch (DomainSet.TooLargeException e) {
      overflow(e);
    }
  }

  /** Too many blocked names must not cost the file its real hosts. */
  private void block(Name name, Address sink, DomainSetBuilder blocked) {
    try {
      if (!overflowed) {
        blocked.add(name, Sinks.markOf(sink));
      }
    } catch (DomainSet.TooLargeException e) {
      overflow(e);
    }
  }

  private void overflow(DomainSet.TooLargeException cause) {
    overflowed = true;
    problem = "cannot block the names of " + source.path() + ": " + Text.reason(cause);
  }

  private void adopt(List<Host> read, boolean cutShort, int room) {
    // These files are rewritten in place, so we may have caught the writer halfway.
    settled &= !path.hasChanged();
    List<Host> merged = settled && !cutShort ? read : withMissing(read, lastWhole);
    if (merged.size() > room) {
      problem =
          "more than " + LanFiles.MAX_HOSTS + " LAN names; ignoring the rest of " + source.path();
    }
    inForce = List.copyOf(merged.subList(0, Math.min(room, merged.size())));
    lastWhole = cutShort ? inForce : read;
  }

  private static List<Host> withMissing(List<Host> read, List<Host> earlier) {
    Set<Name> names = new HashSet<>();
    for (Host host : read) {
      names.add(host.name());
    }
    List<Host> merged = new ArrayList<>(read);
    for (Host host : earlier) {
      if (!names.contains(host.name())) {
        merged.add(host);
      }
    }
    return merged;
  }
}
