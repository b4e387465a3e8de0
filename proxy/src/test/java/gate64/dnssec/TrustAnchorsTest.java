package gate64.dnssec;

import static gate64.testing.Command.assertContains;
import static gate64.testing.SignedRig.assertBogus;
import static gate64.testing.SignedRig.assertSecure;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.xbill.DNS.Rcode.NOERROR;

import gate64.system.files.FileSource;
import gate64.testing.Command;
import gate64.testing.Rig;
import gate64.testing.SignedRig;
import gate64.testing.SignedTree;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.DSRecord;

/** The option trust_anchors. */
class TrustAnchorsTest {
  @RegisterExtension final Rig rig = new Rig();
  private final SignedRig signed = new SignedRig(rig);
  private final SignedTree tree = signed.tree;

  private final String option = "option trust_anchors '" + rig.path("anchors") + "'";

  private TrustAnchors read(byte[] bytes) throws IOException {
    return TrustAnchors.read(
        Files.write(rig.path("anchors"), bytes).toFile(), FileSource.unwatched());
  }

  @Test
  void bothKeysOfTheRootAreBuiltIn() {
    assertEquals(
        List.of(List.of(20326, 38696)),
        TrustAnchors.read(null, FileSource.unwatched()).byZone().values().stream()
            .map(set -> set.stream().map(ds -> ((DSRecord) ds).getFootprint()).toList())
            .toList());
  }

  @Test
  void aFileGivesTheSameHoweverItIsSaved() throws IOException {
    String clean = tree.anchor() + "\n" + tree.example.key() + "\n";
    TrustAnchors expected = read(clean.getBytes(UTF_8));
    assertEquals(2, expected.byZone().size());
    String revoked = tree.root.key().toString().replace("257", "385");
    for (byte[] variant :
        List.of(
            ("\ufeff" + clean.replace("\n", "\r\n")).getBytes(UTF_8),
            clean.getBytes(StandardCharsets.UTF_16),
            clean.strip().replace('\t', ' ').getBytes(UTF_8),
            clean.replace("3600\tIN", "").replace("example.", "EXAMPLE").getBytes(UTF_8),
            clean.replace('\t', '\u00a0').getBytes(UTF_8),
            clean.indent(2).getBytes(UTF_8),
            ("# pasted\n; Schl\u00fcssel\n\n" + revoked + " ;;state=4\n. NS a.\n" + clean)
                .getBytes(UTF_8))) {
      assertEquals(expected, read(variant), new String(variant, UTF_8));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      value = {
        "; nothing > has no DS or DNSKEY record",
        ". DS 1 8 2 E06D > Expected 32",
        ". DS 1 200 1 00112233445566778899AABBCCDDEEFF00112233 > an algorithm that gate64 does not know",
        "\\ntrust-anchor=.,20326,8,2,E06D > near line",
        "$INCLUDE /etc/passwd > $INCLUDE"
      })
  void aBadFileFailsTheCheck(String text, String cause) {
    rig.write("anchors", text.translateEscapes());
    rig.configure("option dnssec '1'", option);
    Command check = rig.command("check");
    assertContains(check.err(), "config:9", rig.path("anchors").toString(), cause);
    assertEquals(2, check.status());
  }

  @Test
  void withoutItsFileNamesFailUntilItIsThere() {
    rig.start("option dnssec '1'", option);
    assertBogus(5, rig.ask("example NS +edns"));
    assertContains(signed.warnings(), "cannot use the trust anchors", "no such file");
    rig.write("anchors", tree.root.key().toString());
    rig.passSeconds(3);
    assertSecure(NOERROR, rig.ask("example NS +do"));
  }

  @Test
  void aTypoLeavesTheLastAnchorsInForce() {
    signed.start();
    rig.reload(Rig.server(rig.upstream), "option dnssec '1'", "option trust_anchors '/missing'");
    assertContains(signed.warnings(), "the last reload failed", "/missing");
    rig.write("anchors", "oops");
    rig.passSeconds(3);
    assertContains(signed.warnings(), "the last ones stay in force");
    assertSecure(NOERROR, rig.ask("example NS +do"));
  }
}
