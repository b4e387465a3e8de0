package gate64.system.log;

import gate64.dns.text.Text;
import gate64.system.time.Clock;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;

/** The log. Any thread may use it. Every message becomes one line of printable text. */
public final class Log {
  private static final long QUIET_MILLIS = 60_000;
  private static final int MAX_TOPICS = 128;

  private final Clock clock;
  private final Consumer<String> infoLines;
  private final Consumer<String> warningLines;
  private final Map<String, Topic> topics = new LinkedHashMap<>();

  private static final class Topic {
    long quietUntil = Long.MIN_VALUE;
    long suppressed;
  }

  public Log(Clock clock, Consumer<String> infoLines, Consumer<String> warningLines) {
    this.clock = clock;
    this.infoLines = infoLines;
    this.warningLines = warningLines;
  }

  public void info(String message) {
    infoLines.accept(Text.printable(message));
  }

  public void warn(String message) {
    warningLines.accept(Text.printable(message));
  }

  /** For what may repeat: at most one line a minute on each topic. */
  public void warnRarely(String topic, String message) {
    logRarely(topic, message, warningLines);
  }

  public void infoRarely(String message) {
    logRarely(message, message, infoLines);
  }

  /** Whether a line on the topic would be held back now. */
  public synchronized boolean isQuietOn(String topicName) {
    Topic topic = topics.get(topicName);
    return topic != null && clock.millis() < topic.quietUntil;
  }

  /** Lets the next line on every topic through. */
  public synchronized void forgetTopics() {
    topics.clear();
  }

  private synchronized void logRarely(String topicName, String message, Consumer<String> lines) {
    Topic topic = topics.get(topicName);
    if (topic == null) {
      if (topics.size() == MAX_TOPICS) {
        topics.remove(topics.keySet().iterator().next());
      }
      topic = new Topic();
      topics.put(topicName, topic);
    }
    if (clock.millis() < topic.quietUntil) {
      topic.suppressed++;
      return;
    }
    lines.accept(
        Text.printable(
            topic.suppressed == 0
                ? message
                : message + " (" + topic.suppressed + " more like it were not logged)"));
    topic.suppressed = 0;
    topic.quietUntil = clock.millis() + QUIET_MILLIS;
  }

  /** Reports a fault in gate64 itself, which the daemon survives. */
  public void bug(Throwable error) {
    StackTraceElement[] trace = error.getStackTrace();
    warnRarely("bug", "internal error: " + error + (trace.length == 0 ? "" : " at " + trace[0]));
  }
}
