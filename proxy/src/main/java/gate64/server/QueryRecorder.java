package gate64.server;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Source;
import gate64.dns.wire.ExtendedError;
import gate64.lan.devices.Devices;
import gate64.resolve.rebind.RebindFilter;
import gate64.status.activity.Activity;
import gate64.status.activity.AnsweredQuery;
import gate64.status.activity.KeptQuery;
import gate64.system.log.Log;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Keeps and logs answered queries, as far as one snapshot's settings want that. */
public record QueryRecorder(
    int keepQueries, boolean logQueries, Devices devices, Function<Query, String> allowedBy) {
  boolean isOff() {
    return keepQueries == 0 && !logQueries;
  }

  /** There is no answer for a message that never reached the stages. */
  void record(
      AnsweredQuery answered,
      @Nullable Query query,
      @Nullable Answer answer,
      Activity activity,
      Log log) {
    if (logQueries) {
      log.info(answered.logLine());
    }
    if (keepQueries > 0) {
      Devices.Device device = devices.deviceAt(answered.client());
      String verdict = "";
      String reason = answer == null ? "" : ExtendedError.textOf(answer.errors());
      if (answered.source() == Source.BLOCKED) {
        verdict = "blocked";
      } else if (reason.equals(RebindFilter.REASON)) {
        verdict = "rebind";
      } else if (query != null
          && answer != null
          && reason.isEmpty()
          && answered.source() != Source.LOCAL) {
        String origin = allowedBy.apply(query);
        verdict = origin.isEmpty() ? "" : "allowed";
        reason = origin.isEmpty() ? "" : "allowed by " + origin;
      }
      activity.keep(
          new KeptQuery(answered, device.name(), device.groupName(), verdict, reason), keepQueries);
    }
  }
}
