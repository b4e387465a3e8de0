package gate64.nat64.discovery;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.address.Address;
import gate64.testing.ManualClock;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** The timing of RFC 7050 section 3.2. The system tests send real echo requests. */
class ConnectivityCheckTest {
  private final ManualClock clock = new ManualClock();
  private final long start = clock.millis();
  private final TreeMap<Long, Runnable> requests = new TreeMap<>();
  private final CompletableFuture<Boolean> verdict =
      new ConnectivityCheck(
              clock,
              (target, onReply, onComplaint) -> {
                requests.put(clock.millis() - start, onReply);
                return () -> {};
              })
          .start(Address.of("64:ff9b::909:909"));

  @Test
  void sendsThreeRequestsAndWaitsThreeMoreSeconds() {
    clock.advance(5999);
    assertEquals(Set.of(0L, 1000L, 3000L), requests.keySet());
    assertFalse(verdict.isDone());
    clock.advance(1);
    assertFalse(verdict.getNow(true));
  }

  @Test
  void stopsAtAReplyToAnyRequest() {
    clock.advance(1500);
    requests.get(0L).run();
    clock.advance(9000);
    assertTrue(verdict.getNow(false));
    assertEquals(2, requests.size());
  }
}
