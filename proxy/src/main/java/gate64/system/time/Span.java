package gate64.system.time;

import gate64.dns.text.Text;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A time of some days of the week, such as "sun-thu 21:00-07:00". It belongs to the day on which it
 * starts.
 *
 * @param days a bit for each, from Monday's upwards
 * @param start the minute of the day
 * @param end at or before the start if it lies on the next day
 */
public record Span(String text, int days, int start, int end) {
  static final int MINUTES_A_DAY = 24 * 60;
  static final List<String> DAYS =
      Text.words("monday tuesday wednesday thursday friday saturday sunday");
  private static final int ALL_DAYS = 127;

  /** The days or the times may be left out, for all of them. */
  public static Optional<Span> parse(String written) {
    // A word processor makes a dash of the hyphen.
    String text =
        String.join(" ", Text.words(written.toLowerCase(Locale.ROOT).replace('\u2013', '-')));
    for (String mark : List.of(",", "-")) {
      text = text.replace(" " + mark, mark).replace(mark + " ", mark);
    }
    List<String> words = Text.words(text);
    boolean hasTimes = text.indexOf(':') >= 0;
    int dayWords = words.size() - (hasTimes ? 1 : 0);
    List<String> times = Text.split(hasTimes ? words.get(dayWords) : "0:00-24:00", '-');
    if (words.isEmpty() || dayWords > 1 || times.size() != 2) {
      return Optional.empty();
    }
    int days = dayWords == 0 ? ALL_DAYS : days(words.get(0));
    int start = minute(times.get(0));
    int end = minute(times.get(1));
    return days == 0 || start < 0 || end < 0 || start == end || start == MINUTES_A_DAY
        ? Optional.empty()
        : Optional.of(new Span(text, days, start, end));
  }

  /** 0 for a bad text. */
  private static int days(String text) {
    int days = 0;
    for (String range : Text.split(text, ',')) {
      int first = day(Text.before(range, '-'));
      int last = day(range.substring(range.indexOf('-') + 1));
      if (first < 0 || last < 0) {
        return 0;
      }
      for (int i = 0; i <= Math.floorMod(last - first, 7); i++) {
        days |= 1 << ((first + i) % 7);
      }
    }
    return days;
  }

  private static int day(String word) {
    int day = DAYS.size() - 1;
    while (day >= 0 && !(word.length() >= 3 && DAYS.get(day).startsWith(word))) {
      day--;
    }
    return day;
  }

  private static int minute(String time) {
    int colon = time.indexOf(':');
    if (colon < 0 || time.length() != colon + 3) {
      return -1;
    }
    int hour = (int) Text.number(time.substring(0, colon), 24);
    int minute = (int) Text.number(time.substring(colon + 1), hour == 24 ? 0 : 59);
    return hour < 0 || minute < 0 ? -1 : 60 * hour + minute;
  }

  boolean contains(int weekday, int minute) {
    return start < end
        ? startsOn(weekday) && minute >= start && minute < end
        : (startsOn(weekday) && minute >= start) || (startsOn((weekday + 6) % 7) && minute < end);
  }

  private boolean startsOn(int weekday) {
    return (days & (1 << weekday)) != 0;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Span that && text.equals(that.text);
  }

  @Override
  public int hashCode() {
    return text.hashCode();
  }

  @Override
  public String toString() {
    return text;
  }
}
