package gate64.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.status.JsonValue;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** A daemon that validates, before a signed tree whose answers a test may forge. */
public final class SignedRig {
  public final SignedTree tree = new SignedTree();
  private final Rig rig;
  private final Map<String, UnaryOperator<Message>> forgeries = new ConcurrentHashMap<>();

  public SignedRig(Rig rig) {
    this.rig = rig;
    rig.upstream.replyWith(this::resolve);
  }

  public Message resolve(Message query) {
    Record question = query.getQuestion();
    return forgeries
        .getOrDefault(
            question.getName().toString(true) + " " + Type.string(question.getType()), same -> same)
        .apply(tree.resolve(query));
  }

  /** Changes the replies to "NAME TYPE". For null, the query is held. */
  public void forge(String question, UnaryOperator<Message> forgery) {
    forgeries.put(question, forgery);
  }

  public void restore(String question) {
    forgeries.remove(question);
  }

  public String anchors() {
    return "option trust_anchors '" + rig.write("anchors", tree.anchor()) + "'";
  }

  public String[] settings(String... lines) {
    return new String[] {
      Rig.server(rig.upstream), "option dnssec '1'", anchors(), String.join("\n", lines)
    };
  }

  /** Returns once the first server has been tested. */
  public void start(String... lines) {
    rig.startBare(settings(lines));
    rig.await("the server's test", () -> rig.upstream.questions().contains("ipv4only.arpa. AAAA"));
  }

  public JsonValue status() {
    return Dns.call(() -> JsonValue.parse(rig.command("status", "--json").out()));
  }

  public String warnings() {
    return status().get("warnings").texts().toString();
  }

  public long timesAsked(String question) {
    return rig.upstream.questions().stream().filter(question::equals).count();
  }

  public static void assertSecure(int rcode, Message reply) {
    Dns.assertRcode(rcode, reply);
    assertTrue(Dns.has(reply, Flags.AD), reply::toString);
  }

  public static void assertInsecure(int rcode, Message reply) {
    Dns.assertRcode(rcode, reply);
    assertFalse(Dns.has(reply, Flags.AD), reply::toString);
  }

  public static void assertBogus(int extendedError, Message reply) {
    assertInsecure(Rcode.SERVFAIL, reply);
    assertEquals(List.of(extendedError), Dns.errors(reply), reply::toString);
    Dns.assertSection(reply, Section.ANSWER);
  }

  public static List<Integer> types(Message reply, int section) {
    return reply.getSection(section).stream().map(Record::getType).toList();
  }
}
