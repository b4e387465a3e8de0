package gate64.system.time;

import gate64.dns.text.Text;
import java.time.DateTimeException;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.time.temporal.TemporalAdjusters;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The gateway's offsets from UTC. The JDK cannot read the POSIX string that is all OpenWrt has, and
 * its own zones would be those of the day on which gate64 was built.
 */
public final class LocalZone {
  public static final LocalZone UTC = new LocalZone(0, 0, List.of(), new TreeMap<>());

  private static final String NAME = "(?:[A-Za-z]{3,}|<[^>]+>)";
  private static final String TIME = "([+-]?\\d{1,3}(?::\\d\\d?){0,2})";
  private static final String CHANGE = ",(M\\d\\d?\\.[1-5]\\.[0-6]|J?\\d{1,3})(?:/" + TIME + ")?";

  /**
   * The date in POSIX's notation, and the local time in seconds, which may lie outside that day.
   */
  private record ClockChange(String date, int seconds) {
    long localTimeIn(int year) {
      return 86_400 * dayIn(year).toEpochDay() + seconds;
    }

    private LocalDate dayIn(int year) {
      if (date.startsWith("J")) {
        // These days do not count the 29th of February.
        return LocalDate.ofYearDay(2001, Integer.parseInt(date.substring(1))).withYear(year);
      }
      if (!date.startsWith("M")) {
        return LocalDate.ofYearDay(year, 1).plusDays(Integer.parseInt(date));
      }
      List<String> parts = Text.split(date.substring(1), '.');
      int week = Integer.parseInt(parts.get(1));
      DayOfWeek weekday = DayOfWeek.SUNDAY.plus(Integer.parseInt(parts.get(2)));
      return LocalDate.of(year, Integer.parseInt(parts.get(0)), 1)
          .with(TemporalAdjusters.dayOfWeekInMonth(week == 5 ? -1 : week, weekday));
    }
  }

  private final int standard;
  private final int summer;
  // The start and the end of summer time, or neither.
  private final List<ClockChange> changes;
  private final NavigableMap<Long, Integer> listed;

  private LocalZone(
      int standard, int summer, List<ClockChange> changes, NavigableMap<Long, Integer> listed) {
    this.standard = standard;
    this.summer = summer;
    this.changes = changes;
    this.listed = listed;
  }

  /**
   * Reads a zone as POSIX writes it.
   *
   * @param posix such as CET-1CEST,M3.5.0,M10.5.0/3 (RFC 9636 section 3.3)
   * @param listed the offsets from some Unix times on. The string holds after the last of them.
   */
  public static Optional<LocalZone> parse(String posix, NavigableMap<Long, Integer> listed) {
    Matcher parts =
        Pattern.compile(NAME + TIME + "(" + NAME + TIME + "?(?:" + CHANGE + CHANGE + ")?)?")
            .matcher(List.of("", "UTC", "GMT").contains(posix) ? "UTC0" : posix);
    if (!parts.matches()) {
      return Optional.empty();
    }
    // POSIX counts westwards, and without dates the C libraries take those of the USA.
    int standard = -seconds(parts.group(1), 0);
    int summer = -seconds(parts.group(3), -standard - 3600);
    ClockChange start =
        new ClockChange(Objects.toString(parts.group(4), "M3.2.0"), seconds(parts.group(5), 7200));
    ClockChange end =
        new ClockChange(Objects.toString(parts.group(6), "M11.1.0"), seconds(parts.group(7), 7200));
    LocalZone zone =
        new LocalZone(
            standard, summer, parts.group(2) == null ? List.of() : List.of(start, end), listed);
    try {
      zone.transitionsAround(Integer.MAX_VALUE * 2L);
      return Optional.of(zone);
    } catch (DateTimeException noSuchDay) {
      return Optional.empty();
    }
  }

  private static int seconds(@Nullable String time, int otherwise) {
    if (time == null) {
      return otherwise;
    }
    int seconds = 0;
    int unit = 3600;
    for (String part : Text.split(time, ':')) {
      seconds += unit * Math.abs(Integer.parseInt(part));
      unit /= 60;
    }
    return time.startsWith("-") ? -seconds : seconds;
  }

  /** In seconds east of Greenwich. */
  int offsetAt(long time) {
    Map.Entry<Long, Integer> last = transitionsAround(time).floorEntry(time);
    return last == null ? standard : last.getValue();
  }

  long nextTransition(long time) {
    return Objects.requireNonNullElse(transitionsAround(time).higherKey(time), Moment.NEVER);
  }

  private NavigableMap<Long, Integer> transitionsAround(long time) {
    if (listed.higherKey(time) != null) {
      return listed;
    }
    if (changes.isEmpty()) {
      return Collections.emptyNavigableMap();
    }
    NavigableMap<Long, Integer> transitions = new TreeMap<>();
    int thisYear = LocalDate.ofEpochDay(time / 86_400).getYear();
    for (int year = thisYear - 1; year <= thisYear + 1; year++) {
      transitions.put(changes.get(0).localTimeIn(year) - standard, summer);
      transitions.put(changes.get(1).localTimeIn(year) - summer, standard);
    }
    return transitions;
  }
}
