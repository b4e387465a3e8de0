package gate64.cli.control;

import static gate64.testing.Command.assertContains;
import static gate64.testing.Dns.assertRcode;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import gate64.system.net.Transport;
import gate64.testing.Command;
import gate64.testing.Rig;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.commons.io.file.PathUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Rcode;

/** Commands that ask the daemon through its control socket. */
class RunningDaemonTest {
  @RegisterExtension final Rig rig = new Rig();

  private void start(String... lines) {
    rig.upstream.serve("ads.example. 60 A 9.9.9.9", "other.example. 60 A 9.9.9.9");
    rig.start(lines);
  }

  private String succeeds(String command, String... words) {
    Command result = rig.command(command, words);
    assertEquals(0, result.status(), result::toString);
    return result.out();
  }

  @Test
  void onlyItsOwnerMayUseTheSocketWhichGoesWithTheDaemon() throws IOException {
    start();
    Path socket = rig.path("run/status.json.socket");
    assertEquals("rw-------", PosixFilePermissions.toString(Files.getPosixFilePermissions(socket)));
    rig.stop();
    assertFalse(Files.exists(socket));
  }

  @Test
  void worksOnNio() throws Exception {
    Rig nio = new Rig(Transport.nio());
    try {
      nio.start();
      assertEquals(
          "rw-------",
          PosixFilePermissions.toString(
              Files.getPosixFilePermissions(nio.path("run/status.json.socket"))));
      assertEquals(0, nio.command("pause").status());
      assertContains(nio.command("status").out(), "paused for 10 more min");
    } finally {
      nio.afterEach(null);
    }
  }

  @Test
  void worksWithAPathTooLongForASocketsAddress() {
    start();
    String folder = "long".repeat(40);
    Path file =
        rig.write(
            "long",
            "config gate64",
            "list listen '127.0.0.1#" + rig.port + "'",
            "option noresolv 1",
            "option status_file " + folder + "/status.json");
    rig.reloadFrom(file);
    assertEquals(0, Command.run("pause", "--config", file).status());
    assertFalse(Files.exists(rig.path("run/status.json.socket")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "frobnicate", "pause -1 x", "explain ..", "\u0000\u00ff"})
  void anOddRequestHarmsNothing(String request) throws IOException {
    start();
    try (SocketChannel channel =
        SocketChannel.open(UnixDomainSocketAddress.of(rig.path("run/status.json.socket")))) {
      channel.write(ByteBuffer.wrap((request + "\n").getBytes(StandardCharsets.UTF_8)));
      assertEquals('{', Channels.newInputStream(channel).read());
    }
    assertFalse(succeeds("status").contains("paused"));
  }

  @Test
  void denyIsNotCalledInForceForAHostOfTheLan() {
    start("list addnhosts " + rig.write("hosts", "192.168.1.5 ads.example"));
    Command result = rig.command("deny", "ads.example");
    assertEquals(1, result.status());
    assertContains(result.err(), "but is not in force: an address rule, a host");
  }

  @Test
  void denyHoldsAfterTheStatusFolderWasRemoved() throws IOException {
    start();
    PathUtils.deleteDirectory(rig.path("run"));
    rig.passSeconds(2);
    // A second time, before the daemon has looked at the folder that it has just made.
    PathUtils.deleteDirectory(rig.path("run"));
    CompletableFuture<String> said =
        CompletableFuture.supplyAsync(() -> succeeds("deny", "ads.example"));
    rig.passSeconds(2);
    assertContains(said.join(), "and in force");
    assertRcode(Rcode.NXDOMAIN, rig.ask("ads.example A"));
  }

  @Test
  void aStatusFileThatCannotBeWrittenHidesNoOutage() throws IOException {
    start();
    succeeds("pause");
    Files.createDirectories(rig.path("run/status.json.new/in-the-way"));
    rig.upstream.close();
    rig.udp().send("ads.example A");
    rig.awaitLog("is failing");
    rig.passSeconds(1);
    String status = succeeds("status");
    assertContains(status, "OUTAGE");
    assertContains(status, "cannot write the status file");
    assertFalse(Files.exists(rig.path("run/status.json")));
    succeeds("resume");
    assertFalse(succeeds("status").contains("paused"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"option port many", "option domain 'lan", "nonsense"})
  void commandsReachTheDaemonBesideABrokenFile(String line) {
    start();
    rig.configure(line);
    for (List<String> words : List.of(List.of("pause", "5"), List.of("lookup", "ads.example"))) {
      succeeds(words.get(0), words.get(1));
    }
    assertContains(succeeds("status"), "paused for 5 more min");
    rig.stop();
    assertEquals(2, rig.command("status").status());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void discoverAsksTheServersOfDnsmasqsResolvFile(boolean daemonRuns) {
    Path resolvers =
        rig.write(
            "dnsmasq.resolv",
            "nameserver " + rig.upstream.serve("ipv4only.arpa. 60 AAAA 64:ff9b::c000:aa"));
    Path file =
        rig.write(
            "follower",
            "config gate64",
            "list listen '127.0.0.1#" + rig.port + "'",
            "option status_file run/status.json",
            "option dnsmasq_conf "
                + rig.write(
                    "dnsmasq.conf", "no-hosts", "interface=lo", "resolv-file=" + resolvers));
    if (daemonRuns) {
      rig.start();
      rig.reloadFrom(file);
    }
    assertEquals("64:ff9b::/96\n", Command.run("discover", "--config", file).out());
  }
}
