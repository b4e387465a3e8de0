package gate64.dns.wire;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Names compare as RFC 4343 says. */
class NameTest {
  private static Name label(byte[] bytes) {
    return new Name(
        ByteBuffer.allocate(bytes.length + 2).put((byte) bytes.length).put(bytes).array(), 0);
  }

  private static int folded(int octet) {
    return octet < 128 ? Character.toLowerCase(octet) : octet;
  }

  @ParameterizedTest
  @CsvSource({"1, 0", "20, 19"})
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
}
