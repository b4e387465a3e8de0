package gate64.nat64.discovery;

import static java.nio.charset.StandardCharsets.UTF_8;

import gate64.dns.address.Address;
import gate64.dns.text.Text;
import gate64.system.time.Clock;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;

/** The ICMPv6 check of RFC 7050 section 3.2: a request at 0, 1 and 3 s, and a verdict at 6 s. */
public final class ConnectivityCheck {
  /** Sends one echo request, and tells of a reply. */
  public interface Echo {
    /**
     * Gives what ends the wait for that reply.
     *
     * @param onComplaint takes the reason why the request could not be sent
     */
    Runnable send(Address target, Runnable onReply, Consumer<String> onComplaint)
        throws IOException;
  }

  private static final long[] RESEND_MILLIS = {1000, 3000};
  private static final long VERDICT_MILLIS = 6000;
  private static final int MAX_OUTPUT = 4096;

  private final Clock clock;
  private final Echo echo;
  private volatile String complaint = "";

  public ConnectivityCheck(Clock clock, Echo echo) {
    this.clock = clock;
    this.echo = echo;
  }

  /** Java has no ICMP socket, and the system's ping has the right to one. */
  public static ConnectivityCheck withPing(Clock clock) {
    return new ConnectivityCheck(clock, ConnectivityCheck::ping);
  }

  private static Runnable ping(Address target, Runnable onReply, Consumer<String> onComplaint)
      throws IOException {
    Process ping =
        new ProcessBuilder("ping", "-6", "-c", "1", "-W", "6", target.toString())
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .start();
    ping.onExit()
        .thenAccept(
            ended -> {
              if (ended.exitValue() == 0) {
                onReply.run();
              } else {
                onComplaint.accept(errorsOf(ended));
              }
            });
    return ping::destroy;
  }

  /** Busybox exits with 1 whatever went wrong, so only these words tell failure from silence. */
  private static String errorsOf(Process ended) {
    try (InputStream errors = ended.getErrorStream()) {
      return String.join(" ", Text.words(new String(errors.readNBytes(MAX_OUTPUT), UTF_8)));
    } catch (IOException stoppedAtTheVerdict) {
      return "";
    }
  }

  /** Why a request could not be sent, in ping's words; empty if there was no such trouble. */
  public String complaint() {
    return complaint;
  }

  /** Waits for the verdict. */
  public boolean passes(Address target) throws IOException {
    try {
      return start(target).join();
    } catch (CompletionException e) {
      throw new IOException(
          "the connectivity check needs ping: "
              + Text.reason(Objects.requireNonNullElse(e.getCause(), e)),
          e);
    }
  }

  public CompletableFuture<Boolean> start(Address target) {
    CompletableFuture<Boolean> verdict = new CompletableFuture<>();
    send(target, verdict);
    for (long delay : RESEND_MILLIS) {
      clock.after(delay, () -> send(target, verdict));
    }
    clock.after(VERDICT_MILLIS, () -> verdict.complete(false));
    return verdict;
  }

  private void noteComplaint(String words) {
    if (!words.isEmpty()) {
      complaint = words;
    }
  }

  private void send(Address target, CompletableFuture<Boolean> verdict) {
    try {
      if (!verdict.isDone()) {
        Runnable stopWaiting = echo.send(target, () -> verdict.complete(true), this::noteComplaint);
        verdict.whenComplete((passed, error) -> stopWaiting.run());
      }
    } catch (IOException e) {
      verdict.completeExceptionally(e);
    }
  }
}
