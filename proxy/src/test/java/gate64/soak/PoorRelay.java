package gate64.soak;

import gate64.testing.Client;
import gate64.testing.Dns;
import gate64.testing.Modem;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.xbill.DNS.Message;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * Poor servers on loopback, in front of a good one. Each argument is PORT,ADDRESS,TARGET_PORT,FLAW.
 * A flaw is the name of a {@link Modem}, CUTS, DROPS_AAAA, SILENT, or a round trip in milliseconds.
 */
public final class PoorRelay {
  private static final ExecutorService THREADS = Executors.newCachedThreadPool();

  private final InetSocketAddress target;
  private final String flaw;
  private final long roundTrip;

  private PoorRelay(InetSocketAddress target, String flaw) {
    this.target = target;
    this.flaw = flaw;
    roundTrip = flaw.matches("[0-9]+") ? Long.parseLong(flaw) : 0;
  }

  public static void main(String[] args) throws IOException {
    for (String argument : args) {
      String[] parts = argument.split(",", -1);
      PoorRelay relay =
          new PoorRelay(new InetSocketAddress(parts[1], Integer.parseInt(parts[2])), parts[3]);
      int port = Integer.parseInt(parts[0]);
      DatagramSocket udp = new DatagramSocket(port, InetAddress.getLoopbackAddress());
      ServerSocket tcp = new ServerSocket(port, 50, InetAddress.getLoopbackAddress());
      forever(() -> relay.takeDatagram(udp));
      forever(() -> relay.takeConnection(tcp.accept()));
    }
    System.out.println("ready");
  }

  private static void forever(Callable<?> step) {
    THREADS.submit(
        () -> {
          while (true) {
            step.call();
          }
        });
  }

  private Object takeDatagram(DatagramSocket udp) throws IOException {
    DatagramPacket packet = new DatagramPacket(new byte[4096], 4096);
    udp.receive(packet);
    if (flaw.equals("SILENT")) {
      return null;
    }
    Message query = Dns.parse(Arrays.copyOf(packet.getData(), packet.getLength()));
    if (drops(query)) {
      return null;
    }
    return THREADS.submit(
        () -> {
          Thread.sleep(roundTrip);
          byte[] reply = damage(query, exchange(query));
          if (reply != null) {
            udp.send(new DatagramPacket(reply, reply.length, packet.getSocketAddress()));
          }
          return null;
        });
  }

  private boolean drops(Message query) {
    return flaw.equals("SILENT")
        || (flaw.equals("DROPS_AAAA") && query.getQuestion().getType() == Type.AAAA);
  }

  private byte[] exchange(Message query) throws IOException {
    try (DatagramSocket socket = new DatagramSocket()) {
      socket.setSoTimeout(2000);
      byte[] wire = query.toWire();
      socket.send(new DatagramPacket(wire, wire.length, target));
      DatagramPacket packet = new DatagramPacket(new byte[4096], 4096);
      socket.receive(packet);
      return Arrays.copyOf(packet.getData(), packet.getLength());
    }
  }

  private byte[] damage(Message query, byte[] reply) {
    if (roundTrip > 0 || flaw.equals("DROPS_AAAA")) {
      return reply;
    }
    if (flaw.equals("CUTS")) {
      return Arrays.copyOf(reply, Math.min(512, reply.length));
    }
    Message withoutOpt = Dns.parse(reply);
    withoutOpt.removeAllRecords(Section.ADDITIONAL);
    return Modem.valueOf(flaw).damage(query, withoutOpt);
  }

  private Object takeConnection(Socket client) {
    return THREADS.submit(
        () -> {
          try (client;
              Socket server = new Socket(target.getAddress(), target.getPort())) {
            // What the TCP handshake would take.
            Thread.sleep(roundTrip);
            THREADS.submit(() -> copyLate(server, client));
            return flaw.equals("SILENT") || flaw.equals("DROPS_AAAA")
                ? filter(client, server)
                : copyLate(client, server);
          }
        });
  }

  private Object filter(Socket client, Socket server) throws IOException {
    while (true) {
      byte[] query = Client.readFrame(client);
      if (!drops(Dns.parse(query))) {
        server.getOutputStream().write(Client.framed(query));
      }
    }
  }

  private Object copyLate(Socket from, Socket to) throws IOException {
    ScheduledExecutorService line = Executors.newSingleThreadScheduledExecutor();
    to.setTcpNoDelay(true);
    try {
      byte[] buffer = new byte[16_384];
      for (int count; (count = from.getInputStream().read(buffer)) > 0; ) {
        byte[] chunk = Arrays.copyOf(buffer, count);
        line.schedule(
            () -> {
              to.getOutputStream().write(chunk);
              return null;
            },
            roundTrip / 2,
            TimeUnit.MILLISECONDS);
      }
    } finally {
      line.schedule(
          () -> {
            to.close();
            return null;
          },
          roundTrip / 2,
          TimeUnit.MILLISECONDS);
      line.shutdown();
    }
    return null;
  }
}
