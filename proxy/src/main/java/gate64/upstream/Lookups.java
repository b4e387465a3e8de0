package gate64.upstream;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Question;
import gate64.dns.wire.Name;
import gate64.system.Platform;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** The lookups of one forwarder. Identical queries share one. */
final class Lookups {
  private static final int MAX_LINGERING = 256;

  private final Platform platform;
  private final LoopDetector loops;
  private final BiConsumer<Query, Answer> lateAnswers;
  private final Map<Question, Lookup> shared = new HashMap<>();
  private int lingering;

  Lookups(Platform platform, LoopDetector loops, BiConsumer<Query, Answer> lateAnswers) {
    this.platform = platform;
    this.loops = loops;
    this.lateAnswers = lateAnswers;
  }

  void resolve(
      Query query, Name zone, List<Upstream> group, boolean strict, Consumer<Answer> callback) {
    Question question = new Question(query);
    Lookup known = shared.get(question);
    if (known == null || !known.join(callback)) {
      ServerOrder order = new ServerOrder(group, strict, platform.clock().millis());
      Lookup lookup = new Lookup(query, zone, order, this, platform);
      shared.put(question, lookup);
      lookup.start(callback);
    }
  }

  void unshare(Lookup lookup) {
    shared.remove(new Question(lookup.query()), lookup);
  }

  LoopDetector loops() {
    return loops;
  }

  /** Whether one more lookup may go on listening after its clients have their reply. */
  boolean startLingering() {
    boolean room = lingering < MAX_LINGERING;
    lingering += room ? 1 : 0;
    return room;
  }

  void stopLingering() {
    lingering--;
  }

  /** It goes to the cache, and to whoever waits for that question by now. */
  void answeredLate(Query query, Answer answer) {
    lateAnswers.accept(query, answer);
    Lookup waiting = shared.get(new Question(query));
    if (waiting != null) {
      waiting.finish(answer);
    }
  }
}
