package gate64.lan.hosts;

import gate64.dns.address.Address;
import gate64.dns.domains.DomainSet;
import gate64.dns.domains.DomainSetBuilder;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.system.files.FileFormat;
import gate64.system.files.FileVersion;
import gate64.system.files.LineReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * What one version of a lease or hosts file says.
 *
 * @param hosts one more than the limit at most
 * @param sinks the names that it sends nowhere
 * @param problem why those are not known, or empty
 * @param skipped the first bad name with its line, if there is one
 */
record HostsFile(
    List<Host> hosts, List<Lease> leases, DomainSet sinks, String problem, List<String> skipped)
    implements FileFormat.Sized {
  static final HostsFile EMPTY =
      new HostsFile(List.of(), List.of(), DomainSet.EMPTY, "", List.of());

  private static final int MAX_LEASE_BYTES = 1024 * 1024;
  private static final int MAX_HOSTS_BYTES = 1024 * 1024 * 1024;
  private static final int BYTES_A_HOST = 200;
  private static final int BYTES_A_LEASE = 120;

  static FileFormat<HostsFile> formatOf(HostsSource source) {
    return new FileFormat<>(
        (source.isLeases() ? "leases " : "hosts ") + source.naming(),
        FileFormat.Writing.IN_PLACE,
        (file, earlier) -> parse(file, source, earlier == null ? EMPTY : earlier));
  }

  private static @Nullable HostsFile parse(FileVersion file, HostsSource source, HostsFile earlier)
      throws IOException {
    if (!file.stamp().exists() && !file.isAbsent()) {
      throw new IOException(file.path() + " (its folder is closed to gate64's user)");
    }
    if (!file.stamp().isFile()) {
      return null;
    }
    return source.isLeases()
        ? leases(file.text(MAX_LEASE_BYTES), source.naming(), earlier)
        : hosts(file, source.naming());
  }

  /** dnsmasq ends every line, so a file that stays cut, as on a full disk, has lost leases. */
  private static HostsFile leases(String text, Naming naming, HostsFile earlier) {
    List<Lease> leases = new ArrayList<>();
    List<Host> hosts = HostFormats.leases(text, naming, LanFiles.MAX_HOSTS, leases);
    if (!text.isEmpty() && !text.endsWith("\n")) {
      Set<Name> names = new HashSet<>();
      hosts.forEach(host -> names.add(host.name()));
      for (Host host : earlier.hosts) {
        if (!names.contains(host.name()) && hosts.size() <= LanFiles.MAX_HOSTS) {
          hosts.add(host);
        }
      }
      leases.addAll(
          earlier.leases.subList(
              0, Math.min(earlier.leases.size(), LanFiles.MAX_HOSTS - leases.size())));
    }
    return new HostsFile(hosts, leases, DomainSet.EMPTY, "", List.of());
  }

  private static HostsFile hosts(FileVersion file, Naming naming) throws IOException {
    try (LineReader lines = file.lines(MAX_HOSTS_BYTES);
        DomainSetBuilder builder = DomainSet.builder()) {
      SinkCollector sinks = new SinkCollector(builder);
      List<String> skipped = new ArrayList<>(0);
      List<Host> hosts = HostFormats.hosts(lines, naming, LanFiles.MAX_HOSTS, sinks, skipped);
      try {
        return new HostsFile(hosts, List.of(), sinks.build(), "", skipped);
      } catch (DomainSet.TooLargeException e) {
        return new HostsFile(
            hosts,
            List.of(),
            DomainSet.EMPTY,
            "cannot block the names of " + file.path() + ": " + Text.reason(e),
            skipped);
      }
    }
  }

  @Override
  public int heapBytes() {
    return hosts.size() * BYTES_A_HOST + leases.size() * BYTES_A_LEASE;
  }

  @Override
  public void free() {
    sinks.free();
  }

  /** Too many blocked names must not cost the file its real hosts, so it fails only at the end. */
  private static final class SinkCollector implements BiConsumer<Name, Address> {
    private final DomainSetBuilder builder;
    private DomainSet.@Nullable TooLargeException overflow;

    SinkCollector(DomainSetBuilder builder) {
      this.builder = builder;
    }

    @Override
    public void accept(Name name, Address sink) {
      try {
        if (overflow == null) {
          builder.add(name, Sinks.markOf(sink));
        }
      } catch (DomainSet.TooLargeException e) {
        overflow = e;
      }
    }

    DomainSet build() throws DomainSet.TooLargeException {
      if (overflow != null) {
        throw overflow;
      }
      return builder.build();
    }
  }
}
