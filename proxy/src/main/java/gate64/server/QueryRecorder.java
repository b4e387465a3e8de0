package gate64.server;

import gate64.dns.query.Answer;
import gate64.dns.query.Source;
import gate64.dns.wire.ExtendedError;
import gate64.lan.devices.Devices;
import gate64.resolve.blocking.Blocking;
import gate64.resolve.rebind.RebindFilter;
import gate64.status.activity.Activity;
import gate64.status.activity.AnsweredQuery;
import gate64.status.activity.KeptQuery;
import gate64.system.log.Log;
import org.jspecify.annotations.Nullable;

/** Keeps and logs answered queries, as far as one snapshot's settings want that. */
public record QueryRecorder(int keepQueries, boolean logQueries, Devices devices) {
  boolean isOff() {
    return keepQueries == 0 && !logQueries;
  }

  /** There is no answer for a message that never reached the stages. */
  void record(AnsweredQuery answered, @Nullable Answer answer, Activity activity, Log log) {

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
      } else if (answer != null && reason.isEmpty() && answered.source() != Source.LOCAL) {
        reason = answer.rule();
        verdict = reason.startsWith(Blocking.ALLOWED_BY) ? "allowed" : "";
      }
      activity.keep(
          new KeptQuery(answered, device.name(), device.groupName(), verdict, reason), keepQueries);
    }
  }
}
