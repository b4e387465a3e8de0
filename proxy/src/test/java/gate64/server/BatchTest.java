package gate64.server;

import static gate64.testing.Dns.assertAnswer;
import static gate64.testing.Dns.assertRcode;
import static gate64.testing.Dns.assertSection;
import static org.junit.jupiter.api.Assertions.assertEquals;

import gate64.dns.wire.Header;
import gate64.system.net.Transport;
import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.FakeUpstream;
import gate64.testing.Rig;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;

/** Datagrams that arrive and leave together keep their own bytes and addresses. */
class BatchTest {
  @RegisterExtension final Rig rig = new Rig(transport());

  Transport transport() {
    return Transport.best();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 70})
  void answersEachClientOfABurst(int records) {
    String[] answer = Dns.manyAddresses("a.example.", records);
    rig.upstream.serve(answer);
    rig.start();
    rig.ask("a.example A +edns");
    List<Client> clients = new ArrayList<>();
    List<Message> queries = new ArrayList<>();
    for (int i = 0; i < 192; i++) {
      clients.add(rig.udp("127.0." + i % 3 + "." + (1 + i % 7)));
      queries.add(Dns.query(i % 50 == 49 ? "n" + i + ".test A" : "a.example A +edns"));
    }
    rig.whileBusy(
        () ->
            IntStream.range(0, clients.size())
                .forEach(i -> clients.get(i).send(queries.get(i).toWire())));
    for (int i = 0; i < clients.size(); i++) {
      Message reply = clients.get(i).receive();
      assertEquals(queries.get(i).getHeader().getID(), reply.getHeader().getID());
      assertEquals(queries.get(i).getQuestion(), reply.getQuestion());
      assertSection(reply, Section.ANSWER, i % 50 == 49 ? new String[0] : answer);
    }
  }

  @Test
  void servesOtherSocketsInAFloodOfHitsAndItselfAfterwards() {
    rig.upstream.serve("a.example. 300 A 93.184.216.34");
    rig.start();
    Client client = rig.udp();
    client.ask("a.example A");
    for (int count : new int[] {4, 64, 65, 200}) {
      rig.whileBusy(() -> IntStream.range(0, count).forEach(i -> client.send("a.example A")));
      rig.tcp().assertStillWaiting();
      IntStream.range(0, count).forEach(i -> assertRcode(Rcode.NOERROR, client.receive()));
      client.assertStillWaiting();
    }
  }

  @Test
  void readsNothingOfAnEarlierDatagramIntoAShorterOne() {
    rig.upstream.serve("a.example. 300 A 93.184.216.34");
    rig.start();
    Client client = rig.udp();
    byte[] whole = Dns.query("a.example A +edns").toWire();
    for (int length = whole.length - 1; length >= 0; length--) {
      assertRcode(Rcode.NOERROR, client.send(whole).receive());
      client.send(Arrays.copyOf(whole, length));
      if (length >= Header.LENGTH) {
        assertEquals(Rcode.FORMERR, client.receiveBytes()[3] & 15, "at " + length + " bytes");
      }
    }
    client.assertStillWaiting();
  }

  @Test
  void answersManyWaitingClientsAtOnce() {
    rig.start();
    List<Client> clients = Stream.generate(() -> rig.udp().send("a.example A")).limit(192).toList();
    rig.udp().assertStillWaiting();
    rig.upstream.next().answer("a.example. 300 A 93.184.216.34");
    clients.forEach(client -> assertAnswer(client.receive(), "a.example. 300 A 93.184.216.34"));
  }

  @Test
  void dropsTheReplyForASocketThatAReloadClosed() {
    String second = "list listen '127.0.0.2#" + rig.port + "'";
    rig.start(second);
    Client client =
        rig.closeLater(Client.udp("127.0.0.1", new InetSocketAddress("127.0.0.2", rig.port)));
    client.send("a.example A");
    FakeUpstream.Received pending = rig.upstream.next();
    rig.reload(Rig.server(rig.upstream));
    // This one may get the closed socket's descriptor.
    rig.reload(Rig.server(rig.upstream), second);
    assertEquals(2, rig.logged("reloaded the configuration").size());
    pending.answer("a.example. 300 A 93.184.216.34");
    rig.udp().assertStillWaiting();
    client.assertStillWaiting();
  }
}
