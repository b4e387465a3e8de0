package gate64.daemon;

import com.grack.nanojson.JsonObject;
import gate64.dns.address.Address;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.QueryEncoder;
import gate64.dns.query.Source;
import gate64.dns.wire.ExtendedError;
import gate64.lan.devices.DeviceId;
import gate64.lan.devices.Devices;
import gate64.server.Request;
import gate64.system.net.Interfaces;
import java.util.HexFormat;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

/** Answers gate64 lookup --device. The query passes all the stages, and counts as no client's. */
final class DeviceLookup {
  private DeviceLookup() {}

  /**
   * The result has "lookup", with the device, its group, the rule and the reply in hex; or "error".
   */
  static void run(Pipeline pipeline, Query question, DeviceId id, Consumer<JsonObject> onEnd) {
    pipeline
        .service
        .devices()
        .find(
            id,
            (client, device) -> {
              if (device == null) {
                onEnd.accept(
                    new JsonObject(Map.of("error", "no group, lease or hosts file has " + id)));
                return;
              }
              Address gateway = question.gateway();
              for (Interfaces.Assignment own : pipeline.snapshot.interfaces().assignments()) {
                gateway = own.subnet().contains(client) ? own.address() : gateway;
              }
              Request request =
                  Objects.requireNonNull(
                      Request.read(
                          QueryEncoder.encode(question, true, false),
                          client,
                          gateway,
                          question.receivedAt()));
              pipeline.replies.resolve(
                  Objects.requireNonNull(request.query()).inGroup(device.group()),
                  answer -> {
                    JsonObject lookup = new JsonObject();
                    lookup.put("address", client.isUnspecified() ? "" : client.toString());
                    lookup.put("group", device.groupName());
                    lookup.put("rule", ruleOf(device, answer));
                    lookup.put("reply", HexFormat.of().formatHex(request.reply(answer, true)));
                    onEnd.accept(new JsonObject(Map.of("lookup", lookup)));
                  });
            });
  }

  private static String ruleOf(Devices.Device device, Answer answer) {
    String rule =
        answer.source() == Source.BLOCKED ? ExtendedError.textOf(answer.errors()) : answer.rule();
    return device.group() == Devices.EXEMPT ? "the option exempt_client" : rule;
  }
}
