package gate64.lan.hosts;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.wire.Name;
import gate64.system.files.LineReader;
import gate64.testing.ManualClock;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/** Gives the fuzzer a way to the lease and hosts readers. */
public final class HostsProbe {
  private HostsProbe() {}

  public static void assertEveryNameAnswers(String text) {
    Naming naming = Naming.own(Name.of("lan"));
    byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
    List<Host> listed;
    try {
      listed =
          HostFormats.hosts(
              new LineReader("hosts", new ByteArrayInputStream(bytes), bytes.length, 1 << 24),
              naming,
              100,
              (name, sink) -> assertTrue(Sinks.markOf(sink) > 0),
              new ArrayList<>());
    } catch (IOException refused) {
      return;
    }
    List<Host> leased = HostFormats.leases(text, naming, 100, new ArrayList<>());
    LanHosts hosts = new LanHosts(listed, leased, List.of(), List.of(), List.of(), false);
    listed.forEach(host -> assertFalse(hosts.recordsOf(host.name(), new ManualClock()).isEmpty()));
    leased.forEach(host -> assertTrue(host.name().toString().matches("[a-z0-9_][a-z0-9_-]*")));
  }
}
