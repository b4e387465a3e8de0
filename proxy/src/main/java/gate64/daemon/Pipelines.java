package gate64.daemon;

import gate64.config.Configuration;
import gate64.dns.text.Text;
import gate64.resolve.admission.Admission;
import gate64.resolve.blocking.BlockLists;
import gate64.resolve.cache.AnswerStore;
import gate64.resolve.upstream.Forwarder;
import gate64.resolve.upstream.Upstream;
import gate64.system.Platform;
import gate64.system.net.ServerAddress;
import java.io.File;
import java.util.List;
import java.util.Set;

/**
 * Holds the pipeline in force, and builds a new one when all that was answered must be forgotten.
 */
final class Pipelines {
  private final Platform platform;
  private final boolean keepsReplies;
  private Configuration plan;
  private Pipeline.Lasting lasting;
  private Pipeline current;
  private List<ServerAddress> defaultServers = List.of();
  private Set<ServerAddress> cachedFrom = Set.of();

  Pipelines(Configuration plan, BlockLists lists, boolean keepsReplies, Platform platform) {
    this.plan = plan;
    this.keepsReplies = keepsReplies;
    this.platform = platform;
    lasting =
        lasting(
            newStore(), new Admission.Ledger(platform.descriptors().querySockets().limit()), lists);
    current = new Pipeline(plan, lasting, keepsReplies, platform);
  }

  Pipeline current() {
    return current;
  }

  Pipeline.Lasting lasting() {
    return lasting;
  }

  /** A number that changes with the queries in flight, and with the condition of any server. */
  long condition() {
    long condition = lasting.ledger().total();
    for (Forwarder forwarder : List.of(lasting.forwarder(), lasting.toDnsmasq())) {
      for (Upstream upstream : forwarder.upstreams()) {
        condition = 1021 * condition + upstream.condition();
      }
    }
    return condition;
  }

  private Pipeline.Lasting lasting(AnswerStore store, Admission.Ledger ledger, BlockLists lists) {
    File caFile = plan.settings.upstreams().caFile();
    return new Pipeline.Lasting(
        store, ledger, new Forwarder(caFile, platform), new Forwarder(caFile, platform), lists);
  }

  private AnswerStore newStore() {
    return new AnswerStore(
        plan.cacheSize(), platform.random().next64(), platform.random().next64());
  }

  void setPlan(Configuration newPlan) {
    plan = newPlan;
    boolean resized = plan.cacheSize() != lasting.store().capacity();
    lasting = lasting(resized ? newStore() : lasting.store(), lasting.ledger(), lasting.lists());
    startAfresh();
    if (resized) {
      // Only a collection frees the old cache's block, once its last queries are done.
      platform.clock().after(10_000, System::gc);
    }
  }

  void setRoutes(Routes routes) {
    // Having no server is an outage, and no change of provider: the stale answers are needed then.
    if (!routes.defaults().isEmpty()) {
      Set<ServerAddress> servers = Set.copyOf(routes.defaults());
      if (!cachedFrom.isEmpty() && !cachedFrom.equals(servers)) {
        startAfresh();
      }
      cachedFrom = servers;
    }
    current.setRoutes(routes);
    if (!routes.defaults().equals(defaultServers)) {
      defaultServers = routes.defaults();
      platform
          .log()
          .info(
              "upstream servers: "
                  + (defaultServers.isEmpty() ? "none" : Text.join(defaultServers)));
    }
  }

  /** Queries in flight finish on the old pipeline, which no longer writes to the cache. */
  private void startAfresh() {
    current.retire();
    lasting.store().clear();
    cachedFrom = Set.of();
    current = new Pipeline(plan, lasting, keepsReplies, platform);
  }
}
