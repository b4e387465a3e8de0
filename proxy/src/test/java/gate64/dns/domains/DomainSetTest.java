package gate64.dns.domains;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.wire.MessageReader;
import gate64.dns.wire.Name;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.Type;

class DomainSetTest {
  private static final String ALL = "abcdefghijklmnopqrstuvwxyz0123456789-_";

  private static Name randomName(Random random, String alphabet, int maxLabel, int maxLabels) {
    StringBuilder text = new StringBuilder();
    for (int labels = 1 + random.nextInt(maxLabels); labels > 0; labels--) {
      for (int i = random.nextInt(maxLabel); i >= 0; i--) {
        text.append(alphabet.charAt(random.nextInt(alphabet.length())));
      }
      text.append('.');
    }
    return Name.parse(text.toString()).orElse(Name.ROOT);
  }

  /** Small alphabets make names that are near misses of each other. */
  @ParameterizedTest
  @CsvSource({
    "1, ab, 2, 3, 5",
    "2, a_, 3, 5, 300",
    "3, ab-, 4, 5, 60000",
    "4, " + ALL + ", 2, 3, 40000",
    "5, " + ALL + ", 63, 6, 5000",
    "6, a, 2, 120, 3000",
    "7, z9, 7, 2, 1"
  })
  void agreesWithAPlainMap(long seed, String alphabet, int maxLabel, int maxLabels, int count)
      throws Exception {
    Random random = new Random(seed);
    Map<Name, Integer> plain = new HashMap<>();
    List<Name> asked = new ArrayList<>(List.of(Name.ROOT));
    DomainSet set;
    try (DomainSetBuilder builder = DomainSet.builder()) {
      for (int i = 0; i < count; i++) {
        Name name = randomName(random, alphabet, maxLabel, maxLabels);
        int marks = 1 << random.nextInt(8);
        builder.add(name, marks);
        plain.merge(name, marks, (one, other) -> one | other);
        Name other = randomName(random, alphabet, maxLabel, maxLabels);
        asked.addAll(List.of(name, name.parent(), other, other.under(name).orElse(name)));
      }
      set = builder.build();
    }
    assertEquals(plain.size(), set.size());
    for (Name name : asked) {
      int own = plain.getOrDefault(name, 0);
      int above = 0;
      for (Name parent = name; !parent.isRoot(); ) {
        parent = parent.parent();
        above |= plain.getOrDefault(parent, 0);
      }
      assertEquals(own, set.marksOf(name), name::toString);
      assertEquals(own | above << DomainSet.ABOVE, set.marksAlong(name), name::toString);
    }
    set.free();
  }

  private static DomainSet setOf(String... names) throws Exception {
    try (DomainSetBuilder builder = DomainSet.builder()) {
      for (String name : names) {
        builder.add(Name.of(name), 1);
      }
      return builder.build();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "ADS.Example., 1",
    "a\\032b.ads.example., 256",
    "x.\\000.y.ads.example., 256",
    "ads\\.example., 0",
    "x\\.ads.example., 0",
    "ads\\000.example., 0",
    "ads.example.\\255., 0"
  })
  void namesFromTheWireMayHoldAnyByte(String text, int marks) throws Exception {
    org.xbill.DNS.Name name = org.xbill.DNS.Name.fromString(text);
    byte[] query =
        Message.newQuery(org.xbill.DNS.Record.newRecord(name, Type.A, DClass.IN)).toWire();
    DomainSet set = setOf("ads.example");
    assertEquals(marks, set.marksAlong(new MessageReader(query).name()));
    set.free();
  }

  @Test
  void theLongestNameFits() throws Exception {
    String longest = ("_".repeat(63) + ".").repeat(3) + "_".repeat(61);
    DomainSet set = setOf(longest, "a.".repeat(127));
    assertEquals(1, set.marksOf(Name.of(longest)));
    assertEquals(1, set.marksAlong(Name.of("a.".repeat(127))));
    set.free();
  }

  @Test
  void aFreedSetHoldsNeitherMemoryNorNames() throws Exception {
    long before = DomainSet.bytesOfAll();
    DomainSet set = setOf("ads.example");
    assertEquals(before + set.bytes(), DomainSet.bytesOfAll());
    set.free();
    set.free();
    assertEquals(before, DomainSet.bytesOfAll());
    assertEquals(0, set.marksAlong(Name.of("ads.example")));
    assertSame(DomainSet.EMPTY, setOf());
  }

  @Test
  void refusesNamesPastTheLimitAndKeepsNothing() {
    long before = DomainSet.bytesOfAll();
    try (DomainSetBuilder builder = DomainSet.builder()) {
      Exception refusal =
          assertThrows(
              DomainSet.TooLargeException.class,
              () -> {
                for (int i = 0; i <= DomainSet.MAX_NAMES; i++) {
                  builder.add(Name.of(Integer.toString(i, 36)), 1);
                }
                builder.build();
              });
      assertTrue(refusal.getMessage().contains("4000000 names"), refusal.getMessage());
    }
    assertEquals(before, DomainSet.bytesOfAll());
  }
}
