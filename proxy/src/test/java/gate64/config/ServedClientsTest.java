package gate64.config;

import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.dns.text.Text;
import gate64.server.ListenRules;
import gate64.server.Reach;
import gate64.system.files.FileSource;
import gate64.testing.Rig;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** No file of dnsmasq's that is missing, unreadable or unfinished widens who is served. */
class ServedClientsTest {
  @RegisterExtension final Rig rig = new Rig();

  /** A bar ends a line, and @ stands for the test's folder. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      value = {
        "no file > br-lan > LOCAL",
        "'' > br-lan > LOCAL",
        "conf-file=@/missing| > br-lan > LOCAL",
        "conf-dir=@/missing| > br-lan > LOCAL",
        "local-service|conf-file=@/missing| > br-lan > LOCAL",
        "interface=eth*,wg0|listen-address=0.0.0.0|conf-file=@/missing| > br-lan, wg0 > LOCAL",
        "no-resolv|interface > br-lan > LOCAL",
        "no-resolv| > br-lan, everywhere > ANYBODY",
        "no-resolv|local=/co > br-lan, everywhere > ANYBODY",
        "servers-file=@/missing|conf-file=/dev/null| > br-lan, everywhere > ANYBODY",
        "local-service| > br-lan, everywhere > LOCAL"
      })
  void onlyAWholeSetUpOpensUnnamedDevices(String lines, String devices, Reach reach)
      throws Exception {
    Path conf = rig.path("dnsmasq.conf");
    if (!lines.equals("no file")) {
      Files.writeString(conf, lines.replace('|', '\n').replace("@", conf.getParent().toString()));
    }
    Settings settings =
        SettingsReader.parse(
            new File("own"), "config gate64\nlist interface br-lan\noption dnsmasq_conf " + conf);

    Configuration configuration = Configuration.read(settings, FileSource.unwatched());

    ListenRules listen = configuration.listen();
    assertEquals(
        devices, Text.join(listen.devices()) + (listen.everywhere() ? ", everywhere" : ""));
    assertEquals(List.of(), listen.addresses());
    assertEquals(reach, configuration.reach());
  }
}
