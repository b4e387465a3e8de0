package gate64.daemon;

import com.grack.nanojson.JsonObject;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.text.Text;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.lan.devices.Devices;
import gate64.lan.devices.Group;
import gate64.resolve.blocking.Blocking;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Finds out whether a domain is blocked for each group, outside a pause. Its queries pass the real
 * stages down to the blocking one, and go to no upstream server.
 */
final class Explanation implements Query.QueryWatch {
  private final Pipeline pipeline;
  private final Name domain;
  private final Consumer<JsonObject> onEnd;

  private final Resolver stages;
  private final List<JsonObject> outcomes = new ArrayList<>();
  private String rule = "";

  /**
   * The result has "outcomes", each with "group", "blocked" and "reason". The first is for the
   * devices in no group. "exceptions" has the allowed domains below this one.
   */
  Explanation(Pipeline pipeline, Name domain, Consumer<JsonObject> onEnd) {
    this.pipeline = pipeline;
    this.domain = domain;
    this.onEnd = onEnd;
    stages =
        pipeline.withoutPausesAbove(
            (query, callback) ->
                callback.accept(Answer.of(query, Rcodes.NOERROR, Sections.EMPTY, Source.UPSTREAM)));
  }

  @Override
  public void onClientRead() {
    // Nothing is kept, so no answer can reach another client.
  }

  @Override
  public void onRule(String latest) {
    rule = latest;
  }

  void start() {
    List<Group> groups = pipeline.snapshot.settings().blocking().groups();
    int index = outcomes.size() - 1;
    if (index == groups.size()) {
      List<Name> below = new ArrayList<>(pipeline.grounds.rules().allow());
      below.removeIf(name -> name.equals(domain) || !name.isAtOrBelow(domain));
      onEnd.accept(
          new JsonObject(
              Map.of("outcomes", outcomes, "exceptions", Text.ofEach(new LinkedHashSet<>(below)))));
      return;
    }
    rule = "";
    Query a =
        Query.own(domain, Types.A, false, 0)
            .watchedBy(this)
            .inGroup(index < 0 ? Devices.NO_GROUP : Devices.FIRST_GROUP + index);
    stages.resolve(
        a,
        ipv4 ->
            stages.resolve(
                a.asking(domain, Types.AAAA),
                ipv6 -> {
                  Answer open = isDeadEnd(ipv4) ? ipv6 : ipv4;
                  outcomes.add(
                      new JsonObject(
                          Map.of(
                              "group",
                              index < 0 ? "" : groups.get(index).name(),
                              "blocked",
                              isDeadEnd(open),
                              "reason",
                              reasonFor(open))));
                  start();
                }));
  }

  private static boolean isDeadEnd(Answer answer) {
    return answer.source() == Source.BLOCKED
        || (answer.source() == Source.LOCAL
            && !answer.isFailure()
            && answer.sections().answer().stream()
                .allMatch(record -> !record.is(Types.CNAME) && record.address().isUnspecified()));
  }

  private String reasonFor(Answer answer) {
    if (answer.source() == Source.BLOCKED) {
      return "it is " + ExtendedError.textOf(answer.errors());
    }
    if (rule.startsWith(Blocking.ALLOWED_BY) && !isDeadEnd(answer)) {
      return "it is " + rule;
    }
    return answer.source() == Source.LOCAL
        ? "an address rule, a host or a local domain answers for it"
        : "no blocking applies to it";
  }
}
