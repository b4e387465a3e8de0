package gate64.system.net;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The shares never add up to more than the process has. */
class DescriptorsTest {
  @ParameterizedTest
  @CsvSource({
    "1048576, 256, 32, 1536",
    "2000, 256, 32, 1536",
    "1000, 218, 32, 622",
    "230, 38, 19, 97",
    "0, 2, 2, 2"
  })
  void dividesWhatIsFree(int free, int clients, int servers, int queries) {
    Descriptors shares = new Descriptors(free);
    assertEquals(
        List.of(clients, servers, queries),
        List.of(
            shares.clientConnections(),
            shares.serverConnections().limit(),
            shares.querySockets().limit()));
  }

  @ParameterizedTest
  @CsvSource({
    "Max open files  512  4096  files, 512",
    "Max open files unlimited unlimited files, 2147483647",
    "Max open files, 1024",
    "'', 1024"
  })
  void readsTheSoftLimit(String line, int limit) {
    assertEquals(
        limit,
        Descriptors.limitIn(
            "Max processes 7 7 processes\n" + line + "\nMax locked memory 9 9 bytes"));
  }
}
