package gate64.system;

import gate64.system.files.Inotify;
import gate64.system.log.Log;
import gate64.system.net.Descriptors;
import gate64.system.net.Transport;
import gate64.system.time.Clock;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.EventLoop;
import java.io.File;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * What the stages get from the world outside.
 *
 * @param clock runs its timers on the event loop
 * @param filesClock runs its timers on the worker for files, so that they do not wake the loop
 * @param workers run file and other slow work off the event loop
 * @param root the folder that holds proc, sys and etc
 * @param faults takes what nobody expected to be thrown
 */
public record Platform(
    Transport transport,
    Clock clock,
    Clock filesClock,
    Workers workers,
    Inotify inotify,
    File root,
    Descriptors descriptors,
    KernelRandom random,
    Log log,
    Consumer<Throwable> faults) {
  /** Puts a channel on the event loop. Called there, it is done when it returns. */
  public ChannelFuture register(Channel channel) {
    EventLoop loop = transport.loop();
    return loop.register(channel);
  }

  /** Its queue has no bound: wait for one task to end before handing in the next of its kind. */
  public Executor worker(Worker worker) {
    return task -> workers.of(worker).execute(() -> guarded(task));
  }

  /** Runs the task on the event loop, after whatever runs there now. */
  public void onLoop(Runnable task) {
    transport.loop().execute(() -> guarded(task));
  }

  /** Does the work on that worker, and hands its result to the event loop. */
  public <T> void offLoop(Worker worker, Supplier<T> work, Consumer<T> then) {
    worker(worker)
        .execute(
            () -> {
              T result = work.get();
              onLoop(() -> then.accept(result));
            });
  }

  private void guarded(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException | Error e) {
      faults.accept(e);
    }
  }
}
