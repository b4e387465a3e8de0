package gate64.cli;

import static gate64.testing.Dns.has;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import gate64.testing.Command;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Json;
import gate64.testing.Rig;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;

/** gate64 discover (RFC 7050 section 3). */
class DiscoverCommandTest {

  @RegisterExtension final Rig rig = new Rig();

  private Command discover(String... options) {
    return Command.run(
        Stream.concat(Stream.of("discover", "--server", rig.upstream), Stream.of(options))
            .toArray());
  }

  @ParameterizedTest
  @CsvSource({
    "2001:db8:c000:aa::, 2001:db8::/32",
    "2001:db8:1c0:0:aa::, 2001:db8:100::/40",
    "2001:db8:122:c000:0:aa00::, 2001:db8:122::/48",
    "2001:db8:122:3c0:0:ab::, 2001:db8:122:300::/56",
    "2001:db8:122:344:c0:0:aa00:0, 2001:db8:122:344::/64",
    "2001:db8:b::c000:aa 64:ff9b::c000:aa 2606:2800::1 2001:db8:b::c000:ab 2001:db8:a::c000:ab, 2001:db8:b::/96 64:ff9b::/96 2001:db8:a::/96",
    "2001:db8:c000:aa::c000:aa 2001:db8:c000:aa::c000:ab, 2001:db8:c000:aa::/96",
    "2001:db8:c000:aa::c000:ab, 2001:db8:c000:aa::/96"
  })
  void printsThePrefixesInTheOrderReceived(String addresses, String prefixes) {
    rig.upstream.serve(
        Stream.of(addresses.split(" "))
            .map(address -> "ipv4only.arpa. 60 AAAA " + address)
            .toArray(String[]::new));
    Command result = discover();
    assertEquals(prefixes.replace(' ', '\n') + "\n", result.out());
    assertEquals(0, result.status());
    assertFalse(has(rig.upstream.history().get(0).query(), Flags.CD));
  }

  @ParameterizedTest
  @CsvSource({
    "AAAA 2606:2800::1, hijacked",
    "AAAA 2001:db8:c000:aa::c000:aa, hijacked",
    "A 192.0.0.170, is no DNS64",
    "TXT x, no answer from"
  })
  void saysWhyItFoundNothing(String data, String remark) {
    rig.upstream.serve("ipv4only.arpa. 60 " + data);
    Command result = discover();
    assertEquals(new Command(1, "", result.err()), result);
    Command.assertContains(result.err(), remark);
  }

  @Test
  void asksTheNetworksResolverForAnotherName() throws Exception {
    rig.write(
        "resolv.conf",
        "nameserver " + rig.newUpstream().serve("v4.example. 60 AAAA 64:ff9b::c000:aa"));
    Command result =
        Command.run(
            "discover",
            "--config",
            rig.configure(Rig.server(rig.upstream)),
            "--name=v4.example",
            "--json");
    assertEquals(List.of("64:ff9b::/96"), Json.members(result.out()).get("prefixes"));
    assertEquals(List.of(), rig.upstream.questions());
  }

  @ParameterizedTest
  @CsvSource({
    "nat64, AAAA, --trust=example, 1, the AAAA lookup of nat64.example got SERVFAIL",
    "ip6.arpa, PTR, --trust=example, 1, the PTR lookup of 2001:db8:64::c000:aa got SERVFAIL",
    "nat64, A, --check, 0, the A lookup of nat64.example got SERVFAIL",
    "ipv4only, AAAA, --json, 1, the AAAA lookup of ipv4only.arpa got SERVFAIL"
  })
  void tellsAFailedLookupFromAMismatch(
      String name, String type, String option, int status, String remark) {
    List<Record> zone =
        Dns.records(
            "ipv4only.arpa. 60 AAAA 2001:db8:64::c000:aa",
            "ipv4only.arpa. 60 A 192.0.0.170",
            Dns.reverse("2001:db8:64::c000:aa") + " 60 PTR nat64.example.");
    rig.upstream.replyWith(
        query ->
            query.getQuestion().getName().toString().contains(name)
                    && query.getQuestion().getType() == Type.value(type)
                ? Dns.withError(Dns.reply(query, Rcode.SERVFAIL), 6)
                : FakeUpstream.resolve(query, zone));
    Command result = discover(option);
    Command.assertContains(result.err(), remark);
    Command.assertContains(result.err(), "DNSSEC validation failed");
    assertEquals(status, result.status());
  }

  @Test
  void neverChecksAgainstAWellKnownAddress() {
    assertEquals(2, discover("--check", "192.0.0.171").status());
    rig.upstream.serve(
        "ipv4only.arpa. 60 AAAA 2001:db8:64::c000:aa",
        Dns.reverse("2001:db8:64::c000:aa") + " 60 PTR nat64.example.",
        "nat64.example. 60 A 192.0.0.170");
    Command.assertContains(discover("--check").err(), "is not checked");
  }
}
