package gate64.daemon;

import com.grack.nanojson.JsonObject;
import gate64.config.Options;
import gate64.config.Settings;
import gate64.dns.domains.BuiltInZones;
import gate64.dns.servers.ServerAddress;
import gate64.dns.wire.Name;
import gate64.nat64.verify.PrefixCheck;
import gate64.status.Problem;
import gate64.system.Platform;
import gate64.upstream.UpstreamPool;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Tests every server and every NAT64 prefix now, for the doctor. */
final class Examination {
  // It is reserved for examples (RFC 2606). A denial of a new name in it shows that a resolver
  // reaches the Internet.
  private static final Name PUBLIC_DOMAIN = Name.of("example.com");
  private static final long RECHECK_MILLIS = 100;

  private final Daemon daemon;
  private final Platform platform;
  private final Consumer<JsonObject> onEnd;
  private final List<String> answering = new ArrayList<>();
  private final List<JsonObject> failing = new ArrayList<>();
  // One more than the servers that have yet to answer, until all have been asked.
  private int awaited = 1;

  /**
   * The result has "answering", with the servers that did, and "failing", with the problems of the
   * others, and of prefixes through which nothing has come back.
   */
  Examination(Daemon daemon, Platform platform, Consumer<JsonObject> onEnd) {
    this.daemon = daemon;
    this.platform = platform;
    this.onEnd = onEnd;
  }

  void start() {
    daemon.builder().prefixes().probeNow();
    Forwarding forwarding = daemon.pipeline().forwarding;
    for (ServerAddress server : forwarding.servers.all()) {
      // A server for some domains need not know the Internet.
      boolean isDefault = forwarding.servers.defaults().contains(server);
      test(
          forwarding.pools.servers(),
          server,
          forwarding.loops.retest(server, isDefault ? PUBLIC_DOMAIN : domainOf(server)),
          isDefault);
    }
    for (ServerAddress server : forwarding.servers.dnsmasq()) {
      test(forwarding.pools.dnsmasq(), server, BuiltInZones.LOCALHOST, false);
    }
    awaited++;
    forwarding.testServers(this::countOff);
    countOff();
  }

  private Name domainOf(ServerAddress server) {
    for (Map.Entry<Name, List<ServerAddress>> rule :
        settings().get(Options.SERVER).byDomain().entrySet()) {
      if (rule.getValue().contains(server)) {
        return rule.getKey();
      }
    }
    return BuiltInZones.LOCALHOST;
  }

  private Settings settings() {
    return daemon.pipeline().snapshot.settings();
  }

  private void test(UpstreamPool pool, ServerAddress server, Name name, boolean mustResolve) {
    awaited++;
    pool.test(
        server,
        name,
        mustResolve,
        problem -> {
          problem.ifPresentOrElse(
              failure -> failing.add(settings().locate(failure).toJson()),
              () -> answering.add(server.toString()));
          countOff();
        });
  }

  private void countOff() {
    if (--awaited == 0) {
      awaitVerdicts();
    }
  }

  private void awaitVerdicts() {
    if (daemon.builder().prefixes().isPending()) {
      platform.clock().after(RECHECK_MILLIS, this::awaitVerdicts);
    } else {
      for (PrefixCheck check : daemon.builder().prefixes().checks().values()) {
        Problem loss = check.loss();
        if (loss != null) {
          failing.add(loss.toJson());
        }
      }
      // Later, so that the pipeline has followed the last verdict.
      platform.onLoop(
          () -> onEnd.accept(new JsonObject(Map.of("answering", answering, "failing", failing))));
    }
  }
}
