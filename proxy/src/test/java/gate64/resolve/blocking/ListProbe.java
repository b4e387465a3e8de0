package gate64.resolve.blocking;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.domains.DomainSet;
import gate64.dns.wire.Name;
import gate64.system.files.LineReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Locale;

/** Lets the fuzzer reach the reader of lists. */
public final class ListProbe {
  private ListProbe() {}

  private static LineReader lines(byte[] file) throws IOException {
    return new LineReader("list", new ByteArrayInputStream(file), file.length, 1 << 20);
  }

  static BlockList read(byte[] file) throws IOException {
    return BlockList.read(lines(file));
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
    LineReader lines = lines(file);
    for (String line; (line = lines.next()) != null; ) {
      for (Rule rule : parser.parse(line.strip())) {
        String label = rule.name().firstLabel().toString();
        // A policy zone may take a rule's name from an earlier $ORIGIN.
        assertTrue(line.toLowerCase(Locale.ROOT).contains(label) || line.contains("*"), line);
        if ((rule.reach() & Rule.ITSELF) != 0) {
          assertTrue(rule.isException() ? list.excepts(rule.name()) : list.blocks(rule.name()));
        }
      }
    }
    assertFalse(list.blocks(Name.ROOT));
    assertFalse(list.blocks(Name.of("192.0.2.1")));
    list.free();
    assertEquals(before, DomainSet.bytesOfAll());
  }
}
