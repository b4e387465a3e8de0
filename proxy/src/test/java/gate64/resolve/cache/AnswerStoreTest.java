package gate64.resolve.cache;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Source;
import gate64.dns.wire.Edns;
import gate64.dns.wire.Name;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The bounds and the bookkeeping of the cache's memory. */
class AnswerStoreTest {
  private static Query query(int number) {
    return Query.own(Name.of("n" + number + ".example"), Types.A, false, 0);
  }

  private static byte[] put(AnswerStore store, int number, int size, Random random) {
    byte[] message = new byte[size];
    random.nextBytes(message);
    byte[] question = Answer.of(query(number), 0, Sections.EMPTY, Source.UPSTREAM).message();
    System.arraycopy(question, 0, message, 0, question.length);
    store.put(query(number), new Answer(message, Edns.NO_OPTIONS, Source.UPSTREAM), 60, 0);
    return message;
  }

  @ParameterizedTest
  @CsvSource({"1, 100", "50, 100", "500, 9000"})
  void staysWithinItsBoundsAndNeverGivesAnOldOrForeignEntry(int capacity, int maxSize) {
    Random random = new Random(capacity);
    AnswerStore store = new AnswerStore(capacity, false, 1, 2);
    Map<Integer, byte[]> latest = new HashMap<>();
    for (int step = 0; step < 20_000; step++) {
      int number = random.nextInt(3 * capacity);
      CacheEntry entry = store.find(query(number));
      if (entry != null) {
        assertArrayEquals(latest.get(number), entry.message());
        entry.countHit();
      }
      if (random.nextBoolean()) {
        latest.put(number, put(store, number, 40 + random.nextInt(maxSize), random));
        assertNotNull(store.find(query(number)));
      }
      assertTrue(store.entries() <= capacity && store.usedBytes() <= store.maxBytes());
    }
  }

  @Test
  void keepsANameThatIsInUseThroughAFloodOfOthers() {
    Random random = new Random(1);
    AnswerStore store = new AnswerStore(100, false, 1, 2);
    for (int number = 0; number < 5000; number++) {
      put(store, number, 80, random);
      assertNotNull(store.find(query(0)));
      store.find(query(0)).countHit();
    }
    assertEquals(100, store.entries());
  }

  @Test
  void replacingOneEntryAgainAndAgainEvictsNoOther() {
    Random random = new Random(1);
    AnswerStore store = new AnswerStore(100, false, 1, 2);
    put(store, 0, 80, random);
    for (int i = 0; i < 5000; i++) {
      put(store, 1, 80, random);
    }
    assertNotNull(store.find(query(0)));
  }

  /** The values are CPython's, whose hash of bytes is SipHash-1-3, under a key of zeros. */
  @ParameterizedTest
  @CsvSource({
    "., 68a914128e01e473",
    "a.io, 59469043ea3896a8",
    "abc.io, 7eb6ab0aa81146a6",
    "Example.COM, ef7d9342d6775b6a",
    "www.a-rather-long.name.example.org, a06a85904db3661a"
  })
  void hashesAsAnotherSipHashDoes(String name, String expected) {
    assertEquals(Long.parseUnsignedLong(expected, 16), new SipHash(0, 0).hash(Name.of(name)));
    assertNotEquals(new SipHash(0, 0).hash(Name.of(name)), new SipHash(1, 0).hash(Name.of(name)));
    assertNotEquals(new SipHash(0, 0).hash(Name.of(name)), new SipHash(0, 1).hash(Name.of(name)));
  }
}
