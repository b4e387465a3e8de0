package gate64.lists.format;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.domains.DomainSet;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.system.files.LineReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Locale;
import java.util.Set;

/** Lets the fuzzer reach the reader of lists. */
public final class ListProbe {
  private ListProbe() {}

  private static LineReader lines(byte[] file) throws IOException {
    return new LineReader("list", new ByteArrayInputStream(file), file.length, 1 << 20);
  }

  static BlockList read(byte[] file) throws IOException {
    return BlockList.read(lines(file));
  }

  static boolean blocks(BlockList list, Name name) {
    return list.rankOf(name, Rank.NONE, false, list.badFilters()).blocks;
  }

  /** Each rule holds, stems from its line, and is about a name; and no memory is left over. */
  public static void assertOnlyListedNamesAreBlocked(byte[] file) throws IOException {
    long before = DomainSet.bytesOfAll();
    BlockList list;
    try {
      list = read(file);
    } catch (IOException refused) {
      assertEquals(before, DomainSet.bytesOfAll());
      return;
    }
    ListParser parser = new ListParser();
    boolean hasPatterns = false;
    LineReader lines = lines(file);
    for (String line; (line = lines.next()) != null; ) {
      for (ListRule rule : parser.parse(line.strip())) {
        hasPatterns |= rule.pattern() != null;
        if (rule.pattern() != null || rule.isBadFilter()) {
          continue;
        }
        String label = rule.name().firstLabel().toString();
        // A policy zone may take a rule's name from an earlier $ORIGIN.
        assertTrue(
            line.toLowerCase(Locale.ROOT).contains(label)
                || line.contains("*")
                || !Text.printable(line).equals(line),
            line);
        if (rule.reach() != ListRule.BELOW
            && rule.reach() != ListRule.BELOW << ListRule.ADBLOCK_SHIFT) {
          assertFalse(
              rule.rank().beats(list.rankOf(rule.name(), Rank.NONE, false, Set.of())), line);
        }
      }
    }
    assertFalse(blocks(list, Name.ROOT));
    assertTrue(!blocks(list, Name.of("192.0.2.1")) || hasPatterns);
    list.free();
    assertEquals(before, DomainSet.bytesOfAll());
  }
}
