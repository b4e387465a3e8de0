package gate64.cli.lookup;

import static gate64.testing.Command.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.query.Query;
import gate64.dns.wire.Name;
import gate64.testing.Command;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Json;
import gate64.testing.Rig;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.ExtendedErrorCodeOption;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

class LookupTest {
  @RegisterExtension final Rig rig = new Rig();

  private Command lookup(String words) {
    return Command.run((Object[]) ("lookup --server " + rig.upstream + " " + words).split(" "));
  }

  private static List<String> afterSummary(Command result) {
    return result.out().lines().skip(1).toList();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "A 192.0.2.1",
        "AAAA 2001:db8::1",
        "CNAME a\\046b\\032\\027\\255.x.example.",
        "PTR *.x.example.",
        "MX 10 mail.x.example.",
        "MX 0 .",
        "SOA ns.x.example. admin.x.example. 4294967295 2 3 4 5",
        "MINFO a.x.example. b.x.example.",
        "SRV 1 2 443 x.example.",
        "TXT \"a b\" \"\" \"\\\"\\\\\\010\\027[2J\"",
        "HINFO \"RFC8482\" \"\"",
        "NAPTR 1 2 \"u\" \"sip\" \"\" x.example.",
        "CAA 0 issue \"ca.example\"",
        "SSHFP 4 9 00FF",
        "DNSKEY 257 3 13 AAEC",
        "HTTPS 0 x.example.",
        "HTTPS 1 . mandatory=alpn alpn=h2,h3 no-default-alpn port=8443 ipv4hint=192.0.2.1,192.0.2.2 ech=AAEC ipv6hint=2001:db8::1 key99=\"x\"",
        "TYPE65280 \\# 3 0A00FF",
        "TYPE65280 \\# 0"
      })
  void printsWhatDnsjavaReadFromTheSameText(String data) {
    String record = "x.example. 300 IN " + data;
    rig.upstream.replyWith(query -> Dns.reply(query, Rcode.NOERROR, record));
    Command result = lookup("x.example " + data.split(" ", 2)[0]);
    assertEquals(List.of(record), afterSummary(result), result.err());
    assertEquals(0, result.status());
  }

  @Test
  void explainsErrorsFlagsAndOddOwners() throws Exception {
    String soa = "\\255\\046x.example. 5 IN SOA . . 1 2 3 4 5";
    rig.upstream.replyWith(
        query -> {
          assertTrue(Dns.has(query, Flags.AD));
          Message reply = Dns.add(Dns.reply(query, Rcode.NXDOMAIN), Section.AUTHORITY, soa);
          Dns.flagged(Dns.flagged(reply, Flags.AD), Flags.CD);
          return Dns.withOption(reply, new ExtendedErrorCodeOption(15, "a\"\n\033[2J"));
        });
    Command text = lookup("x.example");
    assertEquals(1, text.status());
    assertContains(text.out(), "x.example A from " + rig.upstream + ": NXDOMAIN (udp, ");
    assertContains(text.out(), "flags: ad cd)");
    assertEquals(
        List.of(
            "Extended DNS Error 15 (Blocked): a\"\\" + "u000a\\" + "u001b[2J", "; authority", soa),
        afterSummary(text));
    Map<String, Object> json = Json.members(lookup("--json x.example").out());
    assertEquals("NXDOMAIN", json.get("outcome"));
    assertEquals(List.of(), json.get("additional"));
    assertEquals(
        List.of(Map.of("code", 15L, "meaning", "Blocked", "text", "a\"\n\033[2J")),
        json.get("errors"));
  }

  @Test
  void theOutcomeHasItsUpperBitsInOpt() {
    rig.upstream.replyWith(
        query -> {
          Message reply = Dns.reply(query, 0);
          reply.addRecord(new OPTRecord(1232, 1, 0), Section.ADDITIONAL);
          return reply;
        });
    assertContains(lookup("x.example").out(), "BADVERS");
  }

  @Test
  void asksOverTcpAfterTruncation() {
    rig.upstream.serve(Dns.manyAddresses("big.example.", 300));
    Command result = lookup("big.example a");
    assertContains(result.out(), "NOERROR (tcp");
    assertEquals(300, afterSummary(result).size());
  }

  @Test
  void asksAgainWithoutEdns() {
    rig.upstream.replyWith(query -> Dns.reply(query, query.getOPT() == null ? 0 : Rcode.FORMERR));
    assertContains(lookup("192.0.2.1").out(), "NOERROR, but no record of this type");
    assertEquals("1.2.0.192.in-addr.arpa. PTR", rig.upstream.questions().get(1));
  }

  @Test
  void passesOverStrayDatagramsAndReportsAMalformedReply() throws Exception {
    CompletableFuture<Command> result = CompletableFuture.supplyAsync(() -> lookup("x.example"));
    FakeUpstream.Received received = rig.upstream.next();
    Message other = Dns.reply(Dns.query("y.example A"), Rcode.NOERROR);
    other.getHeader().setID(received.query().getHeader().getID());
    received.reply(other);
    received.back().accept(new byte[3]);
    byte[] whole = Dns.reply(received.query(), 0, "x.example. 1 A 192.0.2.1").toWire();
    received.back().accept(Arrays.copyOf(whole, whole.length - 1));
    String message = "gate64: no usable reply from " + rig.upstream + ": the reply is malformed\n";
    assertEquals(new Command(1, "", message), result.get());
  }

  @Test
  void aDamagedReplyIsRefusedOrPrintable() {
    byte[] whole =
        Dns.withError(
                Dns.reply(
                    Dns.query("x.example A"),
                    0,
                    "x.example. 1 CNAME y.x.example.",
                    "y.x.example. 1 SOA x.example. y.x.example. 1 2 3 4 5",
                    "y.x.example. 1 HTTPS 1 . alpn=h2 port=1"),
                3)
            .toWire();
    Random random = new Random(11);
    for (int round = 0; round < 3000; round++) {
      byte[] damaged = whole.clone();
      damaged[random.nextInt(whole.length)] = (byte) random.nextInt();
      try {
        String text = String.join("", new Reply(damaged, rig.address(), "udp", 0).lines());
        assertTrue(text.chars().allMatch(c -> c >= ' ' && c <= '~'), text);
      } catch (IOException refused) {
        assertEquals("the reply is malformed", refused.getMessage());
      }
    }
  }

  @Test
  void givesUpOnASilentServer() throws Exception {
    try (DatagramSocket silent = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      AtomicLong now = new AtomicLong();
      InetSocketAddress server = (InetSocketAddress) silent.getLocalSocketAddress();
      DnsClient exchange =
          new DnsClient(server, Query.own(Name.ROOT, 2, false, 0), 7, () -> now.addAndGet(2499));
      assertEquals("timed out", assertThrows(IOException.class, exchange::ask).getMessage());
    }
  }

  @Test
  void findsTheDaemonThroughItsStatusAndThenItsConfiguration() throws Exception {
    rig.upstream.serve("x.example. 300 A 93.184.0.1");
    rig.start();
    String statusFile = "option status_file " + rig.path("run/status.json");
    String closed = "127.0.0.1#" + Rig.freePort();
    Object config = rig.write("own", "config gate64", "list listen '" + closed + "'", statusFile);
    assertContains(Command.run("lookup", "x.example", "--config", config).out(), "A 93.184.0.1");
    rig.stop();
    Command result = Command.run("lookup", "x.example", "--config", config, "--json");
    assertEquals(1, result.status());
    assertContains(result.err(), "no daemon keeps");
    assertEquals(
        Map.of(
            "name",
            "x.example",
            "type",
            "A",
            "server",
            closed,
            "outcome",
            "NO REPLY",
            "problem",
            "nothing listens there"),
        Json.members(result.out()));
  }

  @ParameterizedTest
  @CsvSource({
    "--json, needs a name",
    "a..b, bad name",
    "x.example AAAAA, the nearest known one is 'AAAA'",
    "x.example TYPE65536, bad type",
    "x.example A more, unexpected argument",
    "x.example --jsno, the nearest known one is '--json'",
    "-- --json A A, unexpected argument 'A'"
  })
  void rejectsBadUsage(String words, String message) {
    Command result = lookup(words);
    assertEquals(2, result.status());
    assertContains(result.err(), message);
  }
}
