package gate64.resolve.admission;

import gate64.dns.address.Address;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Rcodes;
import gate64.system.log.Log;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntConsumer;

/** The stage that limits the queries waiting for upstream. Cached and local answers never wait. */
public final class Admission implements Resolver {
  public static final int MAX_IN_FLIGHT = 768;
  public static final int MAX_PER_CLIENT = 256;
  // The last third is kept for clients that have little in flight.
  public static final int CROWDED = 512;
  public static final int MAX_PER_CLIENT_WHEN_CROWDED = 16;

  /** What is in flight. It outlasts a reload, as the queries do. */
  public static final class Ledger {
    private final Map<Address, Integer> byClient = new HashMap<>();
    private final int limit;
    private final IntConsumer onChange;
    private int total;

    /** With fewer sockets than queries may wait, all the limits shrink in proportion. */
    public Ledger(int sockets, IntConsumer onChange) {
      this.onChange = onChange;
      limit = Math.min(sockets, MAX_IN_FLIGHT);
    }

    private boolean hasRoomFor(Address client) {
      int share = total < scaled(CROWDED) ? MAX_PER_CLIENT : MAX_PER_CLIENT_WHEN_CROWDED;
      return total < limit && byClient.getOrDefault(client, 0) < scaled(share);
    }

    /** Whether a query that may prove needless can be sent without taking another's place. */
    public boolean hasRoomToSpare() {
      return total < scaled(MAX_PER_CLIENT / 4);
    }

    private int scaled(int figure) {
      return Math.max(1, figure * limit / MAX_IN_FLIGHT);
    }

    public int total() {
      return total;
    }

    private void add(Address client, int change) {
      total += change;
      onChange.accept(total);
      int count = byClient.getOrDefault(client, 0) + change;
      if (count == 0) {
        byClient.remove(client);
      } else {
        byClient.put(client, count);
      }
    }
  }

  private final Ledger ledger;
  private final Log log;
  private final Resolver next;

  public Admission(Ledger ledger, Log log, Resolver next) {
    this.ledger = ledger;
    this.log = log;
    this.next = next;
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    Address client = query.client();
    if (!ledger.hasRoomFor(client)) {
      log.warnRarely("in flight", "too many queries in flight; refusing some from " + client);
      callback.accept(
          Answer.failure(query, Rcodes.REFUSED, ExtendedError.OTHER, "too many queries in flight"));
      return;
    }
    ledger.add(client, 1);
    next.resolve(
        query,
        answer -> {
          ledger.add(client, -1);
          callback.accept(answer);
        });
  }
}
