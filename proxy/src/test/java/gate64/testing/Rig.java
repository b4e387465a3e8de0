package gate64.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.config.SettingsReader;
import gate64.daemon.Daemon;
import gate64.system.KernelRandom;
import gate64.system.Platform;
import gate64.system.Worker;
import gate64.system.Workers;
import gate64.system.log.Log;
import gate64.system.net.Descriptors;
import gate64.system.net.Transport;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.xbill.DNS.Message;

/** A daemon on loopback under a manual clock. Afterwards it checks for faults and leaks. */
public final class Rig implements AfterEachCallback {
  public final ManualClock clock = new ManualClock();
  public final int port = freePort();
  private final Scratch scratch = new Scratch();
  private final List<String> log = new CopyOnWriteArrayList<>();
  private final List<Throwable> faults = new CopyOnWriteArrayList<>();
  private final List<AutoCloseable> toClose = new ArrayList<>();
  private final FileEvents fileEvents = closeLater(new FileEvents());
  private final Workers workers = new Workers();
  private final Set<Worker> awaited = EnumSet.allOf(Worker.class);
  private final CountDownLatch testEnd = new CountDownLatch(1);
  private final Transport transport;
  public final Platform platform;
  public final FakeUpstream upstream = newUpstream();
  private Daemon daemon;

  public Rig() {
    this(Transport.best());
  }

  public Rig(Transport transport) {
    this(transport, 4096);
  }

  /** For a daemon that believes it may open so many descriptors. */
  public Rig(Transport transport, int descriptors) {
    this.transport = transport;
    platform =
        new Platform(
            transport,
            clock,
            clock.withTimersOn(this::runOnFilesWorker),
            workers,
            fileEvents.inotify,
            path("root").toFile(),
            new Descriptors(descriptors),
            Dns.call(KernelRandom::new),
            new Log(clock, log::add, log::add),
            faults::add);
  }

  private void runOnFilesWorker(Runnable task) {
    CompletableFuture<Void> done = CompletableFuture.runAsync(task, workers.of(Worker.FILES));
    if (awaited.contains(Worker.FILES)) {
      done.join();
    }
  }

  /** As on a machine that has run out of inotify instances. */
  public void withoutInotify() throws IOException {
    fileEvents.close();
  }

  public static int freePort() {
    return Scratch.freePort();
  }

  public FakeUpstream newUpstream() {
    return newUpstream("127.0.0.1", null);
  }

  public FakeUpstream newUpstream(String address, SSLContext tls) {
    return closeLater(Dns.call(() -> new FakeUpstream(address, tls)));
  }

  public <T extends AutoCloseable> T closeLater(T resource) {
    toClose.add(resource);
    return resource;
  }

  public Path path(String name) {
    return scratch.path(name);
  }

  public Path write(String name, String... lines) {
    return Dns.call(() -> scratch.write(name, List.of(lines)));
  }

  /** By rename, so that the file is never seen in part. */
  public Path replace(String name, String... lines) {
    Path draft = write(".draft", lines);
    return Dns.call(() -> Files.move(draft, path(name), StandardCopyOption.ATOMIC_MOVE));
  }

  /** The lines follow in the main section. No resolver of this machine is ever used. */
  public Path configure(String... lines) {
    return write(
        "config",
        "config dns64 'dns64'",
        "list tayga_conf '" + path("tayga.conf") + "'",
        "option jool_report '" + path("jool") + "'",
        "config gate64 'main'",
        "list listen '127.0.0.1#" + port + "'",
        "option resolvfile '" + path("resolv.conf") + "'",
        "option status_file '" + path("run/status.json") + "'",
        String.join("\n", lines));
  }

  public static String server(Object address) {
    return "list server '" + address + "'";
  }

  /** Starts with {@link #upstream} as the first server. */
  public void start(String... lines) {
    startBare(server(upstream), String.join("\n", lines));
  }

  public void startDns64(String... dns64Lines) {
    start("config dns64 'dns64'", "option mode 'on'", String.join("\n", dns64Lines));
  }

  public void startBare(String... lines) {
    daemon = Dns.call(() -> Daemon.start(SettingsReader.read(configure(lines).toFile()), platform));
    settle();
  }

  public void reload(String... lines) {
    reloadFrom(configure(lines));
  }

  /** For a test that would otherwise pass on the old settings. */
  public void reloadAccepted(String... lines) {
    int before = logged("reloaded the configuration").size();
    reload(lines);
    assertEquals(before + 1, logged("reloaded the configuration").size(), log::toString);
  }

  /** Reloads as a command does, which keeps the cache. */
  public void applyChanges(String... lines) {
    Path file = configure(lines);
    int before = logged("reloaded the configuration").size();
    fileEvents.await();
    onLoop(() -> daemon.applyChanges(file.toFile(), () -> {}));
    settle();
    assertEquals(before + 1, logged("reloaded the configuration").size(), log::toString);
  }

  public void reloadFrom(Path file) {
    fileEvents.await();
    onLoop(() -> daemon.reload(file.toFile(), () -> {}));
    settle();
  }

  public void stop() {
    onLoop(() -> daemon.stop(() -> {}));
    settle();
  }

  /** Keeps the daemon from reading its sockets while the task runs. */
  public void whileBusy(Runnable task) {
    onLoop(task);
  }

  private void onLoop(Runnable task) {
    Dns.call(() -> transport.loop().submit(task).get());
  }

  /** Waits for the work that the loop and the workers hand each other. */
  public void settle() {
    for (int i = 0; i < 3; i++) {
      for (Worker worker : awaited) {
        CompletableFuture.runAsync(() -> {}, workers.of(worker)).join();
      }
      onLoop(() -> {});
    }
  }

  /** Keeps a worker busy until the test ends, as a stuck disk would. */
  public void hang(Worker worker) {
    awaited.remove(worker);
    workers.of(worker).execute(() -> Dns.call(() -> testEnd.await(1, TimeUnit.HOURS)));
  }

  public void advance(long millis) {
    fileEvents.await();
    settle();
    onLoop(() -> clock.advance(millis));
    settle();
  }

  /** Second by second, so that the workers keep up. */
  public void passSeconds(int seconds) {
    for (int i = 0; i < seconds; i++) {
      advance(1000);
    }
  }

  /** Waits for what real sockets will bring about, with the clock standing still. */
  public void await(String what, BooleanSupplier condition) {
    for (int tries = 0; !condition.getAsBoolean(); tries++) {
      assertTrue(tries < 10_000, () -> "never happened: " + what + "; the log has " + log);
      Dns.call(() -> new CountDownLatch(1).await(2, TimeUnit.MILLISECONDS));
    }
    settle();
  }

  public void awaitLog(String text) {
    await(text, () -> !logged(text).isEmpty());
  }

  public List<String> logged(String text) {
    return log.stream().filter(line -> line.contains(text)).toList();
  }

  public InetSocketAddress address() {
    return new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
  }

  public Client udp() {
    return udp("127.0.0.1");
  }

  public Client udp(String from) {
    return closeLater(Client.udp(from, address()));
  }

  public Client tcp() {
    return tcp("127.0.0.1");
  }

  public Client tcp(String from) {
    return closeLater(Client.tcp(from, address()));
  }

  /** Runs a gate64 command with this rig's configuration. */
  public Command command(String name, String... words) {
    return Command.run(
        Stream.concat(Stream.of(name, "--config", path("config")), Stream.of(words)).toArray());
  }

  public Message ask(String query) {
    return udp().ask(query);
  }

  @Override
  public void afterEach(ExtensionContext context) throws Exception {
    // A worker that has hung must be done with the files before they are deleted.
    testEnd.countDown();
    awaited.addAll(EnumSet.allOf(Worker.class));
    if (daemon != null) {
      stop();
    }
    transport.loop().shutdownGracefully(0, 0, TimeUnit.SECONDS).sync();
    workers.release();
    for (AutoCloseable resource : toClose) {
      resource.close();
    }
    scratch.delete();
    if (!faults.isEmpty()) {
      throw new AssertionError("the daemon had a fault", faults.get(0));
    }
    assertEquals(
        0, Transport.ALLOCATOR.pinnedDirectMemory(), "bytes in buffers that were never released");
  }
}
