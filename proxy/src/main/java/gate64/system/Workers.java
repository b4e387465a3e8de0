package gate64.system;

import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Runs each worker's tasks in order. A thread exists only while its worker is in use. */
public final class Workers {
  private static final long IDLE_SECONDS = 60;

  private final ScheduledThreadPoolExecutor[] executors =
      new ScheduledThreadPoolExecutor[Worker.values().length];

  public Workers() {
    for (Worker worker : Worker.values()) {
      ScheduledThreadPoolExecutor executor =
          new ScheduledThreadPoolExecutor(
              1,
              task -> {
                Thread thread = new Thread(task, worker.threadName);
                thread.setDaemon(true);
                return thread;
              });
      executor.setKeepAliveTime(IDLE_SECONDS, TimeUnit.SECONDS);
      executor.allowCoreThreadTimeOut(true);
      executor.setRemoveOnCancelPolicy(true);
      executors[indexOf(worker)] = executor;
    }
  }

  @SuppressWarnings("EnumOrdinal") // An EnumMap would find the constants by reflection.
  private static int indexOf(Worker worker) {
    return worker.ordinal();
  }

  /** It hides what a task throws, which {@link Platform#worker} does not. */
  public ScheduledExecutorService of(Worker worker) {
    return executors[indexOf(worker)];
  }

  /** Lets the threads end once their tasks are done. */
  public void release() {
    for (ThreadPoolExecutor executor : executors) {
      executor.setKeepAliveTime(1, TimeUnit.MILLISECONDS);
    }
  }
}
