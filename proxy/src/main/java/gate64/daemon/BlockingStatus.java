package gate64.daemon;

import com.grack.nanojson.JsonObject;
import gate64.dns.text.Text;
import gate64.lan.devices.Devices;
import gate64.lan.devices.Group;
import gate64.lists.ListsStatus;
import gate64.resolve.blocking.Grounds;
import gate64.system.time.Clock;
import gate64.system.time.Span;
import java.io.File;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The status key "blocking". */
final class BlockingStatus {
  private BlockingStatus() {}

  static JsonObject of(Pipeline pipeline, Clock clock) {
    Snapshot snapshot = pipeline.snapshot;
    Grounds grounds = pipeline.grounds;
    Map<File, Integer> otherFiles =
        new LinkedHashMap<>(snapshot.configuration().dnsmasq.blockLists());
    snapshot
        .hosts()
        .blockLists()
        .forEach(hosts -> otherFiles.put(hosts.file(), hosts.names().size()));
    ListsStatus lists =
        new ListsStatus(snapshot.lists(), otherFiles, clock.epochSeconds(), grounds.moment());
    List<Object> groups = new ArrayList<>();
    for (Group group : grounds.rules().groups()) {
      groups.add(ofGroup(pipeline, group, Devices.FIRST_GROUP + groups.size(), clock));
    }
    JsonObject blocking = new JsonObject();
    blocking.put("enabled", grounds.rules().enabled());
    blocking.put("names", lists.blockedNames());
    blocking.put("lists", lists.entries());
    blocking.put("paused_until", pausedUntil(grounds, Grounds.EVERYONE, clock));
    blocking.put("safe_search", pipeline.blocking.searchesSafely(Devices.NO_GROUP));
    grounds.moment().addNextChange(grounds.rules().schedules(), blocking);
    blocking.put("groups", groups);
    return blocking;
  }

  private static JsonObject ofGroup(Pipeline pipeline, Group group, int number, Clock clock) {
    Grounds grounds = pipeline.grounds;
    List<Span> bedtime =
        group.blocking() && grounds.rules().enabled() ? group.bedtime() : List.of();
    JsonObject entry = new JsonObject();
    entry.put("name", group.name());
    entry.put("blocking", group.blocking());
    entry.put("has_rules", group.hasRules());
    entry.put("devices", group.devices().size());
    entry.put("interfaces", group.interfaces());
    entry.put("unknown_names", Text.ofEach(pipeline.service.devices().unknownNames(group)));
    entry.put("paused_until", pausedUntil(grounds, group.name(), clock));
    entry.put("safe_search", pipeline.blocking.searchesSafely(number));
    entry.put("bedtime", grounds.moment().isIn(bedtime));
    grounds.moment().addNextChange(List.of(bedtime), entry);
    return entry;
  }

  /** As Unix time; null without a pause. */
  private static @Nullable Long pausedUntil(Grounds grounds, String group, Clock clock) {
    Long end = grounds.pauses().get(group);
    return end == null ? null : clock.epochSeconds() + (end - clock.millis()) / 1000;
  }
}
