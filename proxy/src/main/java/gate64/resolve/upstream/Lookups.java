package gate64.resolve.upstream;

import gate64.resolve.stage.Answer;
import gate64.resolve.stage.Query;
import gate64.resolve.stage.Question;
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
  private final Map<Question, Lookup> awaited = new HashMap<>();
  private int lingering;

  Lookups(Platform platform, LoopDetector loops, BiConsumer<Query, Answer> lateAnswers) {
    this.platform = platform;
    this.loops = loops;
    this.lateAnswers = lateAnswers;
  }

  void resolve(Query query, List<Upstream> group, Consumer<Answer> callback) {
    Question question = new Question(query);
    Lookup shared = awaited.get(question);
    if (shared != null) {
      shared.join(callback);
      return;
    }
    Lookup lookup = new Lookup(query, new Lineup(group), this, platform);
    awaited.put(question, lookup);
    lookup.join(callback);
    lookup.start();
  }

  void settled(Lookup lookup) {
    awaited.remove(new Question(lookup.query()), lookup);
    loops.examine(lookup.query(), lookup.silentWhileShared());
  }

  /** Whether one more lookup may go on listening without a client. */
  boolean startLingering() {
    boolean room = lingering < MAX_LINGERING;
    lingering += room ? 1 : 0;
    return room;
  }

  void stopLingering() {
    lingering--;
  }

  /** A client's second try may be waiting for the same answer. */
  void answeredLate(Lookup lookup, Answer answer) {
    lateAnswers.accept(lookup.query(), answer);
    Lookup secondTry = awaited.get(new Question(lookup.query()));
    if (secondTry != null) {
      secondTry.settle(answer);
    }
  }
}
