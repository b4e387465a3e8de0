package gate64.cli;

import static gate64.testing.Command.assertContains;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.testing.Command;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How gate64 allow and gate64 deny edit the file. The system tests have a daemon apply it. */
class DomainCommandTest {
  private static final String MAIN =
      "# Gr\u00fc\u00dfe\nconfig gate64\n\toption status_file 'none'\n\toption domain lan\n";

  @TempDir Path home;

  private Command run(String... words) {
    List<Object> all = new ArrayList<>(List.of(words));
    all.addAll(List.of("--config", home.resolve("config")));
    return Command.run(all.toArray());
  }

  /** A bar stands for the end of a line. */
  @ParameterizedTest
  @CsvSource(
      delimiterString = "->",
      quoteCharacter = '"',
      value = {
        "# end -> # end||config blocking 'blocking'|\tlist allow 'x.example'|",
        "config dns64 blocking| -> config dns64 blocking||config blocking|\tlist allow 'x.example'|",
        "config blocking # mine|config dns64| -> config blocking # mine|\tlist allow 'x.example'|config dns64|",
        "config blocking|option allow a.example # why|# next|config dns64| -> config blocking|option allow a.example # why|\tlist allow 'x.example'|# next|config dns64|",
        "config blocking|list allow '*.X.example'| -> config blocking|list allow '*.X.example'|",
        "config blocking|  list deny 'X.example.'|list deny a.x.example -> config blocking|list deny a.x.example|\tlist allow 'x.example'|",
        "config blocking|  list deny x.example # ads| -> config blocking|\tlist allow 'x.example'|  # ads|",
        "config blocking|option deny 'a.example x.example' # two| -> config blocking|option deny 'a.example' # two|\tlist allow 'x.example'|",
        "config group kids|list device tv|list deny x.example|config blocking| -> config group kids|list device tv|list deny x.example|config blocking|\tlist allow 'x.example'|"
      })
  void changesOnlyTheLinesOfTheDomain(String before, String after) throws IOException {
    for (String encoding : List.of("UTF-8", "ISO-8859-1", "UTF-16LE")) {
      for (String ending : List.of("\n", "\r\n", "\r")) {
        String start = (encoding.startsWith("UTF") ? "\ufeff" : "") + MAIN;
        UnaryOperator<String> whole =
            text -> (start + text.replace('|', '\n')).replace("\n", ending);
        Path file =
            Files.writeString(
                home.resolve("config"), whole.apply(before), Charset.forName(encoding));
        assertContains(run("allow", "X.example").out(), "gate64 is not running");
        assertEquals(whole.apply(after), Files.readString(file, Charset.forName(encoding)));
      }
    }
  }

  @Test
  void keepsTheModeAndALinkAndConvertsOtherAlphabets() throws IOException {
    Path target =
        Files.writeString(home.resolve("target"), MAIN + "config group kids\n\tlist device tv\n");
    Files.setPosixFilePermissions(target, PosixFilePermissions.fromString("rw-r-----"));
    Path link = Files.createSymbolicLink(home.resolve("config"), target);
    assertEquals(0, run("deny", "B\u00fccher.example", "--group", "kids").status());
    assertContains(Files.readString(target), "device tv\n\tlist deny 'xn--bcher-kva.example'\n");
    assertEquals("rw-r-----", PosixFilePermissions.toString(Files.getPosixFilePermissions(target)));
    assertTrue(Files.isSymbolicLink(link));
    assertEquals(2, home.toFile().list().length);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "->",
      quoteCharacter = '"',
      value = {
        "# -> deny --remove x.example --group kids -> 2 -> there is no group 'kids'",
        "# -> pause --all --group kids -> 2 -> either --group or --all",
        "# -> lookup x.example --device 10.0.0.0/8 -> 2 -> bad --device",
        "option enabled 0 -> deny x.example -> 1 -> blocking is switched off",
        "# -> deny nas.lan -> 1 -> nothing under lan ever is",
        "# -> allow x';reboot -> 2 -> bad domain",
        "# -> allow https://x.example/ -> 2 -> bad domain",
        "# -> allow -> 2 -> needs a domain",
        "# -> allow x.example --group kids -> 2 -> there is no group 'kids'",
        "option canaries maybe -> allow x.example -> 2 -> bad canaries",
        "option canaries '1'; config dns64 -> allow x.example -> 2 -> by hand",
        "# -> pause 0 -> 2 -> from 1 to 1440",
        "# -> pause -> 1 -> is not running",
        "# -> queries -> 1 -> is not running"
      })
  void aRefusalNamesItsCauseAndChangesNothing(
      String line, String command, int status, String message) throws IOException {
    String text = MAIN + "config blocking\n" + line + "\n";
    Path file = Files.writeString(home.resolve("config"), text);
    Command result = run(command.split(" "));
    assertContains(result.err(), message);
    assertEquals(status, result.status());
    assertEquals(text, Files.readString(file));
    assertEquals(1, home.toFile().list().length);
  }
}
