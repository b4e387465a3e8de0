package gate64.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.testing.Command;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** gate64 check, on good, untidy and bad files. */
class SettingsTest {

  private static final Path EVERY_OPTION = Path.of("src/test/resources/every-option.uci");

  @TempDir Path folder;

  private Command check(byte[] content) throws IOException {
    return Command.run("check", "--config", Files.write(folder.resolve("gate64"), content));
  }

  private Command check(String lines) throws IOException {
    return check(("config gate64 main\n" + lines.replace('|', '\n')).getBytes(UTF_8));
  }

  /** Less the comments and warnings about dnsmasq's file, which is missing here. */
  private static Command withoutFindings(Command result) {
    return new Command(
        result.status(),
        result.out().replaceAll("(?s)\n# dnsmasq.*", ""),
        result.err().replaceAll("(?m)^/nonexistent/.*\n", ""));
  }

  /** With a file of trust anchors that exists. */
  private String everyOption() throws IOException {
    Path anchors = Files.writeString(folder.resolve("anchors"), ". DS 1 8 2 " + "0".repeat(64));
    return Files.readString(EVERY_OPTION).replace("/etc/gate64/anchors", anchors.toString());
  }

  @Test
  void printsEveryOptionInAFormThatReadsBack() throws IOException {
    assertEquals(
        new Command(0, everyOption(), ""), withoutFindings(check(everyOption().getBytes(UTF_8))));
  }

  @Test
  void readsTheFirstReleasesFileToTheSameSettings() throws IOException {
    Path stored = Path.of("src/test/resources/format-1.uci");
    assertEquals(
        new Command(0, Files.readString(stored), ""), Command.run("check", "--config", stored));
  }

  @Test
  void hasTheDocumentedDefaults() throws IOException {
    String defaults = check(new byte[0]).out();
    for (String option :
        List.of(
            "port '53'",
            "localservice '1'",
            "resolvfile '/etc/resolv.conf'",
            "cachesize '5000'",
            "serve_stale '1'",
            "rebind_protection '0'",
            "mode 'auto'",
            "prefix '64:ff9b::/96'",
            "status_file '/var/run/gate64/status.json'")) {
      Command.assertContains(defaults, option);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8, true",
    "UTF-16LE, true",
    "UTF-16BE, true",
    "UTF-32LE, true",
    "ISO-8859-1, false"
  })
  void readsAnUntidyFileLikeACleanOne(String encoding, boolean marked) throws IOException {
    String clean = everyOption();
    String untidy =
        (marked ? "\ufeff" : "")
            + ("# caf\u00e9\n" + clean)
                .replace("\n", " \r\n")
                .replace(".example", ".EXAMPLE.")
                .replace("db8", "0DB8");
    assertEquals(new Command(0, clean, ""), withoutFindings(check(untidy.getBytes(encoding))));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      quoteCharacter = '`',
      value = {
        "list cname a.lan,b.lan|list cname 'b.lan, A.lan' > :3: bad cname 'b.lan,A.lan': the aliases form a loop: b.lan",
        "list cname a.lan,a.lan > the aliases form a loop",
        "list cname a.lan,b.lan|list cname a.lan,c.lan > a.lan is an alias of b.lan already",
        "list cname a.lan > :2: bad cname 'a.lan': expected ALIAS,TARGET",
        "list cname a.lan,10.0.0.1 > expected ALIAS,TARGET",
        "list address /a.lan/10.0.0 > :2: bad address",
        "list address 10.0.0.1 > :2: bad address",
        "option keep_queries 1001 > from 0 to 1000",
        "config dns64|option mode atuo > the nearest known one is 'auto'",
        "optoin port 53 > the nearest known one is 'option'",
        "list server tsl://9.9.9.9@a.example > the nearest known one is 'tls://'",
        "option port 70000 > :2: bad port '70000': expected a number from 1 to 65535",
        "option noresolv maybe > :2: bad noresolv 'maybe': expected 1 or 0",
        "option cachesize 99999999999 > does not fit in memory",
        "|list server dns.example > :3: bad server 'dns.example': expected ADDRESS",
        "list server fe80::1 > needs its %DEVICE",
        "list server tls://9.9.9 > :2: bad server",
        "list server //9.9.9.9 > :2: bad server",
        "list server / > :2: bad server",
        "list listen 127.0.0.1:53 > :2: bad listen",
        "list allow 10.0.0.0/33 > :2: bad allow",
        "list port 53|list port 54 > :3: port takes one value",
        "option domain 'lan|option port 53 > :2: the quote ' that opens here is never closed",
        "config dns64|option mode yes > :3: bad mode 'yes': expected auto, on, off or discover",
        "config dns64|list prefix 64:ff9b::/80 > :3: bad prefix '64:ff9b::/80': expected an IPv6 unicast prefix of length 32,",
        "config dns64_range|list ipv4 10.0.0.0/8 > :2: incomplete dns64_range",
        "config local_zones|list disable example.org > :3: bad disable 'example.org': expected a built-in zone"
      })
  void namesTheLineTheValueAndWhatWasExpected(String lines, String message) throws IOException {
    Command result = check(lines);
    assertEquals(new Command(2, "", result.err()), result);
    Command.assertContains(result.err(), message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      quoteCharacter = '`',
      value = {
        "option cachsize 5 > :2: warning: unknown option 'cachsize'; the nearest known one is 'cachesize'",
        "config dns46 > :2: warning: unknown section type 'dns46'; the nearest known one is 'dns64'",
        "list server 192.0.2.1#5353 > :2: warning: UCI drops '#5353' after '192.0.2.1'",
        "option port 54; option noresolv 1 > :2: warning: UCI drops '; option noresolv 1'",
        "option server 192.0.2.1|option server 192.0.2.2 > :3: warning: option server replaces the value from line 2",
        "list server tls://9.9.9.9@dns.example|list server 192.0.2.1 > :3: warning: not using 192.0.2.1#53",
        "option enabled Yes > :2: warning: the init script does not understand",
        "config dns64|list prefix fd64::/96 > :3: warning: prefix counts only with mode 'on'"
      })
  void warnsOfWhatWouldSilentlyDoNothing(String lines, String message) throws IOException {
    Command result = check(lines);
    assertEquals(0, result.status());
    Command.assertContains(result.err(), message);
  }

  @Test
  void refusesAHugeFile() throws IOException {
    Command.assertContains(check("#".repeat(200_000)).err(), "larger than the limit of 128 KiB");
  }

  @ParameterizedTest
  @CsvSource({"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void namesAWideEncodingWithoutAMark(String encoding) throws IOException {
    Command check = check("config gate64\n".getBytes(encoding));
    assertEquals(2, check.status());
    Command.assertContains(check.err(), "UTF-16 without a byte-order mark does; save it as UTF-8");
  }

  @Test
  void aRenderedFileMeansTheOwnersFolderAndLines() throws Exception {
    String lists = "config blocking\nlist file mine.txt\noption misspelt 1\n";
    Files.writeString(folder.resolve("rendered.source"), "# mine\n\n" + lists);
    Path rendered =
        Files.writeString(folder.resolve("rendered"), "# rendered from /owner/gate64\n" + lists);
    Settings settings = SettingsReader.read(rendered.toFile());
    assertEquals(new File("/owner/mine.txt"), settings.blocking().paths().get(0));
    Command.assertContains(settings.warnings().get(0).text(), "/owner/gate64:5: ");
  }
}
