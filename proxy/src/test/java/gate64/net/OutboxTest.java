package gate64.net;

import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.wire.Address;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Unsent replies keep their order, and their memory is bounded. */
class OutboxTest {
  private final Outbox outbox = new Outbox();

  private void add(int number, int length) {
    byte[] datagram = new byte[length + 5];
    Arrays.fill(datagram, (byte) number);
    outbox.add(datagram, length, Address.of("::1"), -number, number);
  }

  @ParameterizedTest
  @CsvSource({"12, 2048", "1232, 212"})
  void keepsTheFirstDatagramsThatFitAndThenShrinks(int length, int kept) {
    IntStream.range(0, 3000).forEach(number -> add(number, length));
    assertEquals(kept, outbox.size());
    for (int number = 0; number < kept; number++) {
      assertEquals(number, outbox.port(0));
      assertEquals(-number, outbox.scope(0));
      assertEquals(length, outbox.start(1) - outbox.start(0));
      assertEquals((byte) number, outbox.bytes()[outbox.start(0)]);
      assertEquals((byte) number, outbox.bytes()[outbox.start(1) - 1]);
      outbox.removeFirst(1);
    }
    assertEquals(2048, outbox.bytes().length);
    add(1, length);
    assertEquals(1, outbox.size());
  }
}
