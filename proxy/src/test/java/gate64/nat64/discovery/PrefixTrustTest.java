package gate64.nat64.discovery;

import static gate64.testing.Command.assertContains;
import static gate64.testing.SignedTree.without;
import static gate64.testing.SignedZone.Kind.NSEC;
import static gate64.testing.SignedZone.Kind.UNSIGNED;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import gate64.testing.Command;
import gate64.testing.Dns;
import gate64.testing.Rig;
import gate64.testing.SignedRig;
import gate64.testing.SignedTree;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** RFC 7050 section 3.1.2, for gate64 discover --trust and the option trust_domain. */
class PrefixTrustTest {
  @RegisterExtension final Rig rig = new Rig();
  private final SignedRig signed = new SignedRig(rig);
  private final SignedTree tree = signed.tree;

  private void offer(String prefix, String translator) {
    tree.zone(
        "isp.example",
        NSEC,
        "nat64.isp.example. 60 AAAA 2001:db8:64::c000:aa",
        "forged.isp.example. 60 AAAA 2001:db8:bad::1",
        "made-up.isp.example. 60 A 192.0.0.170",
        "www.isp.example. 60 AAAA 2001:db8:64::80");
    tree.zone("plain.isp.example", UNSIGNED, "plain.isp.example. 60 AAAA 2001:db8:64::c000:aa");
    tree.zone("evilisp.example", NSEC, "evilisp.example. 60 AAAA 2001:db8:64::c000:aa");
    tree.root.add(
        "ipv4only.arpa. 60 AAAA " + prefix + "c000:aa",
        "ipv4only.arpa. 60 AAAA " + prefix + "80",
        Dns.reverse(prefix + "c000:aa") + " 60 PTR " + translator + ".");
    for (String name : List.of("forged.isp.example", "made-up.isp.example")) {
      signed.forge(
          name + " AAAA",
          reply ->
              Dns.add(
                  without(reply, record -> record.getType() == Type.AAAA),
                  Section.ANSWER,
                  name + ". 60 AAAA 2001:db8:64::c000:aa"));
    }
    rig.write("resolv.conf", "nameserver " + rig.upstream);
  }

  private String[] discovering(String trust) {
    return new String[] {
      signed.anchors(),
      "config dns64 'dns64'",
      "option mode 'discover'",
      "option verify_translator '0'",
      trust
    };
  }

  @ParameterizedTest
  @CsvSource({
    "2001:db8:64::, nat64.isp.example, is validated",
    "2001:db8:64::, plain.isp.example, its zone is not signed",
    "2001:db8:64::, forged.isp.example, a signature or proof for forged.isp.example is wrong",
    "2001:db8:64::, made-up.isp.example, a signature for made-up.isp.example is missing",
    "2001:db8:64::, www.isp.example, no AAAA record of www.isp.example matches",
    "2001:db8:65::, nat64.isp.example, no AAAA record of nat64.isp.example matches",
    "2001:db8:64::, evilisp.example, not in a trusted domain",
    "2001:db8:64::, ipv4only.arpa, no PTR record",
    "64:ff9b::, nat64.isp.example, well-known prefix"
  })
  void theCommandAndTheDaemonCheckTheSignatures(String prefix, String translator, String remark) {
    offer(prefix, translator);
    boolean isValid = remark.equals("is validated");
    rig.configure(discovering(""));
    Command result = rig.command("discover", "--trust", "isp.example");
    assertContains(result.err(), remark);
    assertEquals(
        new Command(isValid ? 0 : 1, isValid ? prefix + "/96\n" : "", result.err()), result);

    rig.startBare(discovering("list trust_domain 'isp.example'"));
    rig.awaitLog(isValid ? "DNS64 with" : remark);
    assertEquals(
        isValid ? List.of(prefix + "/96") : List.of(), signed.status().get("prefixes").texts());
    assertEquals(!isValid, signed.warnings().contains(remark));
    assertFalse(rig.upstream.questions().contains("evilisp.example. AAAA"));
  }

  @Test
  void aPrefixThatWasTakenOnTrustEndsWithTheOption() {
    offer("2001:db8:64::", "plain.isp.example");
    rig.startBare(discovering(""));
    rig.awaitLog("DNS64 with");
    rig.applyChanges(discovering("list trust_domain 'isp.example'"));
    assertEquals(List.of(), signed.status().get("prefixes").texts());
  }
}
