package gate64.system;

import gate64.system.log.Log;
import gate64.system.net.Descriptors;
import gate64.system.net.Transport;
import gate64.system.time.Clock;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.EventLoop;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * What the stages get from the world outside.
 *
 * @param workers run file and other slow work off the event loop
 * @param faults takes what nobody expected to be thrown
 */
public record Platform(
    Transport transport,
    Clock clock,
    Workers workers,
    Descriptors descriptors,
    KernelRandom random,
    Log log,
    Consumer<Throwable> faults) {

  /** Puts a channel on the event loop. Called there, it is done when it returns. */
  public ChannelFuture register(Channel channel) {
    EventLoop loop = transport.loop();
    return loop.register(channel);
  }

  /** The worker for files. */
  public Executor worker() {
    return workers.of(Worker.FILES);
  }

  /** Does the work on the worker for files, and hands its result to the event loop. */
  public <T> void offLoop(Supplier<T> work, Consumer<T> then) {
    offLoop(Worker.FILES, work, then);
  }

  /** Does the work on that worker, and hands its result to the event loop. */
  public <T> void offLoop(Worker worker, Supplier<T> work, Consumer<T> then) {
    workers
        .of(worker)
        .execute(
            () ->
                guarded(
                    () -> {
                      T result = work.get();
                      transport.loop().execute(() -> guarded(() -> then.accept(result)));
                    }));
  }

  public void guarded(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException | Error e) {
      faults.accept(e);
    }
  }
}
