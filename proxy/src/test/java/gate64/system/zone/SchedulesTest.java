package gate64.system.zone;

import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.dns.text.Text;
import gate64.system.files.FileSource;
import gate64.system.time.LocalZone;
import gate64.system.time.Moment;
import gate64.system.time.Span;
import java.io.File;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Schedules in the zones that the system's files and OpenWrt's strings describe. */
class SchedulesTest {
  private static final String BERLIN = "CET-1CEST,M3.5.0,M10.5.0/3";

  private static Moment at(long time, String zone) {
    return new Moment(0, time, zone(zone));
  }

  private static LocalZone zone(String variable) {
    return ZoneFiles.read(new File("/"), variable, FileSource.unwatched());
  }

  private static List<Span> schedule(String spans) {
    return Text.split(spans, ';').stream().map(text -> Span.parse(text).orElseThrow()).toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "->",
      value = {
        "sun-thu 21:00-07:00 -> 2027-01-03T19:59:59Z -> false -> 2027-01-03T20:00:00Z",
        "sun-thu 21:00-07:00 -> 2027-01-08T05:59:59Z -> true -> 2027-01-08T06:00:00Z",
        "sun-thu 21:00-07:00 -> 2027-01-08T06:00:00Z -> false -> 2027-01-10T20:00:00Z",
        "Fri , Saturday 9:00 \u2013 24:00 -> 2027-01-02T22:59:00Z -> true -> 2027-01-02T23:00:00Z",
        "sat,sun;fri 20:00-00:00 -> 2027-01-01T19:00:00Z -> true -> 2027-01-03T23:00:00Z",
        "21:00-07:00 -> 2027-03-27T21:00:00Z -> true -> 2027-03-28T05:00:00Z",
        "21:00-07:00 -> 2027-10-30T21:00:00Z -> true -> 2027-10-31T06:00:00Z",
        "02:30-08:00 -> 2027-03-27T21:00:00Z -> false -> 2027-03-28T01:00:00Z",
        "sun 02:10-02:20 -> 2027-03-22T00:00:00Z -> false -> 2027-04-04T00:10:00Z"
      })
  void aSpanBelongsToItsFirstDayAndFollowsSummerTime(
      String spans, Instant now, boolean holds, Instant change) {
    Moment moment = at(now.getEpochSecond(), BERLIN);
    assertEquals(holds, moment.isIn(schedule(spans)));
    assertEquals(change.getEpochSecond(), moment.nextChange(schedule(spans)));
  }

  @Test
  void aScheduleWithoutAGapNeverChanges() {
    assertEquals(Moment.NEVER, at(1_800_000_000, BERLIN).nextChange(schedule("00:00-24:00")));
  }

  /** The strings are those of the zones' own files. */
  @ParameterizedTest
  @CsvSource(
      delimiterString = "->",
      value = {
        "Europe/Berlin -> " + BERLIN,
        "Europe/Berlin -> :Europe/Berlin",
        "Europe/Dublin -> IST-1GMT0,M10.5.0,M3.5.0/1",
        "America/New_York -> EST5EDT",
        "America/St_Johns -> NST3:30NDT,M3.2.0,M11.1.0",
        "America/Santiago -> <-04>4<-03>,M9.1.6/24,M4.1.6/24",
        "America/Nuuk -> <-02>2<-01>,M3.5.0/-1,M10.5.0/0",
        "Australia/Lord_Howe -> <+1030>-10:30<+11>-11,M10.1.0,M4.1.0",
        "Australia/Sydney -> /usr/share/zoneinfo/Australia/Sydney",
        "Asia/Jerusalem -> IST-2IDT,M3.4.4/26,M10.5.0",
        "Asia/Kathmandu -> <+0545>-5:45",
        "Africa/Casablanca -> Africa/Casablanca",
        "UTC -> UTC"
      })
  void agreesWithTheJdk(ZoneId theirs, String ours) {
    LocalZone zone = zone(ours);
    List<Span> evenings = schedule("sun-thu 21:00-24:00");
    for (long time = 1_704_067_200; time < 1_704_067_200 + 2 * 365 * 86_400; time += 3593) {
      ZonedDateTime local = Instant.ofEpochSecond(time).atZone(theirs);
      boolean isEvening = local.getHour() >= 21 && local.getDayOfWeek().getValue() % 7 <= 4;
      assertEquals(isEvening, new Moment(0, time, zone).isIn(evenings), local::toString);
    }
  }
}
