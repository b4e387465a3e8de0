package gate64.status.service;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.grack.nanojson.JsonObject;
import gate64.dns.address.Endpoint;
import gate64.dns.text.Text;
import gate64.status.Problem;
import gate64.system.Distribution;
import gate64.system.Platform;
import gate64.system.Programs;
import gate64.system.Worker;
import gate64.system.net.Interfaces;
import gate64.system.time.Clock;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The daemon's end of OpenWrt's service. It wakes that script with a line in its pipe. Under
 * systemd it only says when the daemon is ready.
 */
public final class ServiceLink {
  private static final long CHECK_MILLIS = 10_000;
  // A writer's changes come in bursts.
  private static final long QUIET_MILLIS = 400;

  /** Whom dnsmasq must ask, for its lines to work. */
  public enum DnsmasqNeed {
    ANY,
    /** Names go through it that only gate64's own servers may get. */
    GATE64,
    /** It has a server, or a way to ask one, that gate64 cannot take over. */
    UPSTREAM
  }

  private final @Nullable File folder;
  private final int steeredPort;
  private final Platform platform;
  private Runnable onChange = () -> {};
  private Set<Endpoint> listeners = Set.of();
  private volatile List<InetSocketAddress> steeredSockets = List.of();
  private String pref64 = "";
  private @Nullable DnsmasqNeed need;
  private volatile @Nullable Problem unreachable;
  private Clock.Timer look = Clock.Timer.NONE;
  private volatile boolean ready;
  private volatile boolean unsteered;
  private boolean wasMissing;
  private boolean tookOver;

  /**
   * @param folder holds the pipe and the report; null without a service
   * @param steeredPort the port to which the service steers port 53, or else 53
   */
  public ServiceLink(@Nullable File folder, int steeredPort, Platform platform) {
    this.folder = folder;
    this.steeredPort = steeredPort;
    this.platform = platform;
  }

  /** The variables are between the package's own parts, and no interface for others. */
  public static ServiceLink fromEnvironment(Platform platform) {
    String folder = System.getenv("GATE64_SERVICE");
    long port = Text.number(Objects.toString(System.getenv("GATE64_STEERED_PORT"), ""), 65535);
    return new ServiceLink(
        folder == null ? null : new File(folder),
        port > 0 ? (int) port : Endpoint.DNS_PORT,
        platform);
  }

  public boolean exists() {
    return folder != null;
  }

  /** Whether dnsmasq has port 53 too, and answers whenever this daemon does not. */
  public boolean isSteered() {
    return steeredPort != Endpoint.DNS_PORT;
  }

  /** Whether an earlier daemon still serves, and holds the status file until this one is ready. */
  public boolean hasPredecessor() {
    return isSteered() && !Objects.toString(System.getenv("GATE64_PREDECESSOR"), "").isEmpty();
  }

  /** Says that commands now reach this daemon, and no longer its predecessor. */
  public void tookOver() {
    tookOver = true;
    if (ready) {
      tell("took-over");
    }
  }

  public void dnsmasqNeeds(DnsmasqNeed now) {
    if (now != need) {
      need = now;
      tell("dnsmasq-needs " + now.name().toLowerCase(Locale.ROOT));
    }
  }

  /** The port to bind in place of the one that clients ask. */
  public int boundPort(int port) {
    return port == Endpoint.DNS_PORT ? steeredPort : port;
  }

  /** The listener runs on the event loop when the status has changed. */
  public void start(Runnable listener) {
    onChange = listener;
    if (isSteered()) {
      platform.worker(Worker.FILES).execute(this::checkSteering);
    }
  }

  /** Null without a service. */
  public @Nullable File reportFile() {
    return folder == null ? null : new File(folder, "report");
  }

  /**
   * Says that a path which the service has asked to have watched has changed. For the worker for
   * files.
   */
  public void watchedPathChanged() {
    look.cancel();
    look = platform.filesClock().after(QUIET_MILLIS, () -> tell("look"));
  }

  private void checkSteering() {
    platform.filesClock().after(CHECK_MILLIS, this::checkSteering);
    boolean missing = ready && !steeringStands();
    if (missing) {
      tell("listeners");
    }
    // The service needs a moment, at the start and to put it back.
    boolean staysMissing = missing && wasMissing;
    wasMissing = missing;
    if (staysMissing != unsteered) {
      unsteered = staysMissing;
      platform.onLoop(onChange);
    }
  }

  /**
   * No event tells when the firewall is flushed. The service's table forbids this datagram, to each
   * address that it steers.
   */
  private boolean steeringStands() {
    for (InetSocketAddress own : steeredSockets) {
      try (DatagramChannel socket =
          DatagramChannel.open(
              own.getAddress() instanceof Inet4Address
                  ? StandardProtocolFamily.INET
                  : StandardProtocolFamily.INET6)) {
        socket.send(ByteBuffer.allocate(0), own);
        return false;
      } catch (IOException | UnsupportedOperationException forbidden) {
        // As it should be. Java sends nothing to IPv6 if that came after its start.
      }
    }
    return true;
  }

  public void ready() {
    if (!ready) {
      ready = true;
      tell("ready");
      if (tookOver) {
        tookOver();
      }
      if (System.getenv("NOTIFY_SOCKET") != null) {
        // This worker has written the first status by then.
        platform.worker(Worker.STATUS).execute(this::notifySystemd);
      }
    }
  }

  /** Java cannot send to systemd's socket itself. */
  private void notifySystemd() {
    try {
      Programs.output(
          Objects.requireNonNullElse(
              Programs.find("systemd-notify"), new File("/bin/systemd-notify")),
          "--ready");
    } catch (IOException e) {
      noteFailure("cannot tell systemd that gate64 is ready: " + Text.reason(e));
    }
  }

  public void listenersAre(Set<Endpoint> now, Interfaces interfaces) {
    if (isSteered()) {
      List<InetSocketAddress> sockets = new ArrayList<>();
      for (Endpoint each : now) {
        InetSocketAddress own =
            interfaces.socketAddress(new Endpoint(each.address(), each.zone(), steeredPort));
        if (own != null && each.port() == Endpoint.DNS_PORT) {
          sockets.add(own);
        }
      }
      steeredSockets = sockets;
    }
    if (!now.equals(listeners)) {
      listeners = Set.copyOf(now);
      tell("listeners");
    }
  }

  /** The prefix for router advertisements, or empty. */
  public void pref64Is(String prefix) {
    if (!prefix.equals(pref64)) {
      pref64 = prefix;
      tell("pref64 " + prefix);
    }
  }

  /** With no problems for one that has worked. */
  public void reloaded(List<Problem> problems) {
    problems.forEach(problem -> tell("problem " + problem.text()));
    tell(problems.isEmpty() ? "accepted" : "refused");
  }

  private void tell(String event) {
    if (folder == null) {
      return;
    }
    File pipe = new File(folder, "events");
    String line = Text.printable(event);
    // The service reads 1000 characters of a line.
    byte[] bytes = (line.substring(0, Math.min(line.length(), 900)) + "\n").getBytes(US_ASCII);
    platform
        .worker(Worker.STATUS)
        .execute(
            () -> {
              try (OutputStream out = Files.newOutputStream(pipe.toPath())) {
                out.write(bytes);
                unreachable = null;
              } catch (IOException e) {
                noteFailure("cannot wake the service: " + Text.reason(e));
              }
            });
  }

  /** The status file's key "service". */
  public JsonObject fields(ServiceReport report) {
    JsonObject fields = new JsonObject();
    fields.put("steered_port", isSteered() ? steeredPort : null);
    fields.put("translator", report.translator());
    return fields;
  }

  private void noteFailure(String text) {
    unreachable = Problem.warning("service", text, restart());
    platform.onLoop(onChange);
  }

  private static String restart() {
    return "run: " + Distribution.serviceCommand("gate64", "restart");
  }

  public List<Problem> problems() {
    List<Problem> problems = new ArrayList<>(0);
    if (unsteered) {
      problems.add(
          Problem.failure(
              "service",
              "dnsmasq answers in place of gate64, since the nftables table that steers port 53 is missing or incomplete",
              restart()));
    }
    Problem failure = unreachable;
    if (failure != null) {
      problems.add(failure);
    }
    return problems;
  }
}
