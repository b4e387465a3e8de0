package gate64.resolve.dnsmasq;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.wire.Rcodes;
import gate64.system.time.Clock;
import java.util.function.Consumer;

/** Asks dnsmasq again while its port is closed: it restarts at every change of its settings. */
public final class DnsmasqRetry implements Resolver {
  private static final long RETRY_MILLIS = 250;
  private static final long GIVE_UP_MILLIS = 3000;

  private final Clock clock;
  private final Resolver next;

  public DnsmasqRetry(Clock clock, Resolver next) {
    this.clock = clock;
    this.next = next;
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    next.resolve(
        query,
        answer -> {
          boolean unreachable =
              answer.source() == Source.LOCAL && answer.rcode() == Rcodes.SERVFAIL;
          if (unreachable && clock.millis() < query.receivedAt() + GIVE_UP_MILLIS) {
            clock.after(RETRY_MILLIS, () -> resolve(query, callback));
          } else {
            callback.accept(answer);
          }
        });
  }
}
