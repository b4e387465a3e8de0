package gate64.system.net;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An error has the same words on each transport and each Java. */
class SocketsTest {
  @ParameterizedTest
  @CsvSource({
    "Connection refused, Connection refused",
    "finishConnect(..) failed: Connection refused, Connection refused",
    "Connection refused (connect failed), Connection refused",
    "No route to host (connect failed), No route to host",
    "Address already in use (Bind failed), Address already in use",
    "not valid (expired), not valid (expired)"
  })
  void givesTheSystemsWords(String message, String words) {
    assertEquals(words, Sockets.reason(new IOException(message)));
  }
}
