package gate64.wire;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What works on eight bytes at a time agrees with doing it byte by byte. */
class WordsTest {
  private static Name label(byte[] bytes) {
    return new Name(
        ByteBuffer.allocate(bytes.length + 2).put((byte) bytes.length).put(bytes).array(), 0);
  }

  private static int folded(int octet) {
    return octet < 128 ? Character.toLowerCase(octet) : octet;
  }

  @ParameterizedTest
  @CsvSource({"1, 0", "6, 5", "7, 6", "20, 3", "20, 19"})
  void namesIgnoreTheCaseOfAsciiLettersAlone(int length, int position) {
    for (int one = 0; one < 256; one++) {
      for (int other = 0; other < 256; other++) {
        byte[] bytes = new byte[length];
        bytes[position] = (byte) one;
        Name first = label(bytes);
        bytes[position] = (byte) other;
        Name second = label(bytes);
        assertEquals(folded(one) == folded(other), first.equals(second));
        assertTrue(!first.equals(second) || first.hashCode() == second.hashCode());
      }
    }
  }

  @Test
  void aSuffixIsTheSameAsTheNameOnItsOwn() {
    for (Name suffix = Name.of("www.some-long-label.b.example.io"); !suffix.isRoot(); ) {
      suffix = suffix.parent();
      Name alone = Name.of(suffix.toString());
      assertEquals(alone, suffix);
      assertEquals(alone.hashCode(), suffix.hashCode());
    }
  }

  @Test
  void copiesAnyPieceFromOutsideTheHeapAndNothingBeyondIt() {
    byte[] content = new byte[300];
    new Random(1).nextBytes(content);
    OffHeap offHeap = new OffHeap(ByteBuffer.allocateDirect(content.length).put(content));
    for (int from = 0; from <= content.length; from++) {
      for (int length = 0; from + length <= content.length; length++) {
        byte[] target = new byte[length + from % 9];
        offHeap.copy(from, target, length);
        assertArrayEquals(
            Arrays.copyOfRange(content, from, from + length), Arrays.copyOf(target, length));
      }
    }
    for (int[] piece : new int[][] {{-1, 8}, {0, -1}, {293, 8}, {0, 17}, {Integer.MAX_VALUE, 8}}) {
      assertThrows(
          IndexOutOfBoundsException.class, () -> offHeap.copy(piece[0], new byte[16], piece[1]));
    }
  }
}
