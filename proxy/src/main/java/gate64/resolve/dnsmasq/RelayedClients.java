package gate64.resolve.dnsmasq;

import gate64.dns.address.Address;
import gate64.dns.address.Endpoint;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.lan.devices.Devices;
import java.util.function.Consumer;

/**
 * The stage for the clients that have reached a closed dnsmasq in place of gate64, as after a flush
 * of the firewall. dnsmasq does not say who has asked, so the rules of every group apply.
 */
public final class RelayedClients implements Resolver {
  /** The server that OpenWrt's service gives a closed dnsmasq. Nobody else asks there. */
  public static final Endpoint LISTENER = new Endpoint(Address.of("127.0.0.64"), "", 653);

  private final Resolver stages;
  private final Resolver next;

  /**
   * @param stages those below the finished replies, which hold for known groups only
   */
  public RelayedClients(Resolver stages, Resolver next) {
    this.stages = stages;
    this.next = next;
  }

  static boolean isRelayed(Query query) {
    return query.group() == Devices.RELAYED;
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    if (query.gateway().equals(LISTENER.address())) {
      // With a TTL of 0, or dnsmasq would give the answer to other devices later.
      stages.resolve(
          query.inGroup(Devices.RELAYED),
          answer -> callback.accept(answer.olderBy(Integer.MAX_VALUE)));
    } else {
      next.resolve(query, callback);
    }
  }
}
