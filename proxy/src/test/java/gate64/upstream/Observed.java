package gate64.upstream;

import gate64.status.JsonValue;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Json;
import gate64.testing.Rig;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;

/** What the tests of this package look at. */
final class Observed {
  private Observed() {}

  /** The status file. The clock moves on by a second. */
  static JsonValue status(Rig rig) {
    rig.ask("version.bind TXT +ch");
    rig.passSeconds(1);
    return new JsonValue(
        Dns.call(() -> Json.members(Files.readString(rig.path("run/status.json")))));
  }

  /** A server's entry in it. */
  static Map<?, ?> status(Rig rig, int server) {
    return (Map<?, ?>) status(rig).get("upstreams").items().get(server).value();
  }

  static boolean isHealthCheck(Message query) {
    return query.getQuestion().getType() == Type.SOA;
  }

  static String way(FakeUpstream.Received asked) {
    return (asked.overTcp() ? "tcp" : "udp") + (asked.query().getOPT() == null ? " plain" : "");
  }

  /** The ways by which the question came, in order. */
  static List<String> ways(FakeUpstream server, String question) {
    return server.history().stream()
        .filter(asked -> asked.question().equals(question))
        .map(Observed::way)
        .toList();
  }

  /** An answer for any name, whose address tells which server gave it. */
  static Message address(Message query, int server) {
    return Dns.reply(
        query, Rcode.NOERROR, query.getQuestion().getName() + " 300 A 9.9.9." + server);
  }

  /** Replies, and returns once the daemon has taken that in. */
  static void reply(Rig rig, FakeUpstream.Received asked, Message reply) {
    asked.reply(reply);
    rig.udp().assertStillWaiting();
    rig.settle();
  }
}
