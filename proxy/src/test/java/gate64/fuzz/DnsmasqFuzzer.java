package gate64.fuzz;

import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.daemon.LocalStages;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import gate64.system.time.Clock;
import gate64.testing.Dns;
import gate64.testing.ManualClock;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Jazzer's target for dnsmasq's file: whatever it holds, every query gets one well-formed answer.
 */
public final class DnsmasqFuzzer {
  private DnsmasqFuzzer() {}

  public static void fuzzerTestOneInput(byte[] file) throws IOException {
    // An include would lead the fuzzer into this machine's files. ConfFilesTest covers those.
    String text =
        new String(file, StandardCharsets.ISO_8859_1)
            .replace("conf-", "")
            .replace("servers-file", "");
    Path conf =
        Files.writeString(
            Files.createTempFile("dnsmasq", ".conf"), text, StandardCharsets.ISO_8859_1);
    try {
      ManualClock clock = new ManualClock();
      Resolver upstream =
          (query, callback) ->
              callback.accept(Answer.localNameError(query, ResourceRecord.soa(Name.ROOT, 1)));
      LocalStages.following(conf.toFile(), upstream, clock, stages -> askAll(stages, clock));
    } finally {
      Files.delete(conf);
    }
  }

  private static void askAll(Resolver stages, Clock clock) {
    for (String name :
        List.of(".", "a", "a.example", "b.a.example", "media.lan", "1.0.0.10.in-addr.arpa")) {
      for (int type : new int[] {Types.A, Types.AAAA, Types.DS, Types.ANY}) {
        List<Answer> answers = new ArrayList<>();
        stages.resolve(Query.own(Name.of(name), type, false, clock.millis()), answers::add);
        assertEquals(1, answers.size());
        assertEquals(type, Dns.parse(answers.get(0).message()).getQuestion().getType());
      }
    }
  }
}
