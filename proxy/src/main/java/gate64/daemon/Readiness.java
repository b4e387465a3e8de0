package gate64.daemon;

import gate64.dns.query.Query;
import gate64.dns.query.Source;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import gate64.status.service.ServiceLink;
import gate64.system.time.Clock;
import gate64.upstream.UpstreamPool;
import java.util.List;
import java.util.function.Supplier;

/**
 * Tells the service when gate64 answers as well as the dnsmasq or the daemon that it is to replace.
 */
final class Readiness {
  private static final long LONGEST_WAIT_MILLIS = 20_000;
  private static final long RECHECK_MILLIS = 250;
  private static final long CONNECT_MILLIS = 400;

  private final Supplier<Pipeline> pipeline;
  private final ServiceLink service;
  private final Clock clock;
  private final long deadline;

  Readiness(Supplier<Pipeline> pipeline, ServiceLink service, Clock clock) {
    this.pipeline = pipeline;
    this.service = service;
    this.clock = clock;
    // Unless it is steered, nobody else answers meanwhile.
    deadline = clock.millis() + (service.isSteered() ? LONGEST_WAIT_MILLIS : 0);
  }

  /**
   * Waits for the first TLS handshake, which may take seconds, but not for a server that is out of
   * reach.
   */
  void await() {
    Forwarding forwarding = pipeline.get().forwarding;
    List<ServerAddress> servers = forwarding.servers.defaults();
    if (clock.millis() >= deadline || servers.isEmpty() || !servers.get(0).isEncrypted()) {
      service.ready();
    } else {
      UpstreamPool pool = forwarding.pools.servers();
      clock.after(
          CONNECT_MILLIS,
          () -> {
            if (!pool.isConnected(servers.get(0))) {
              service.ready();
            }
          });
      pool.resolverFor(servers.get(0))
          .resolve(
              Query.own(Name.ROOT, Types.SOA, false, clock.millis()),
              answer -> {
                if (answer.source() == Source.LOCAL && pool.whyDown(servers.get(0)).isEmpty()) {
                  clock.after(RECHECK_MILLIS, this::await);
                } else {
                  service.ready();
                }
              });
    }
  }
}
