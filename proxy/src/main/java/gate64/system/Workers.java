package gate64.system;

import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Runs each worker's tasks in order. A thread exists only while its worker is in use. */
public final class Workers {
  private static final long IDLE_SECONDS = 60;

  private final ThreadPoolExecutor[] executors = new ThreadPoolExecutor[Worker.values().length];

  public Workers() {
    for (Worker worker : Worker.values()) {
      ThreadPoolExecutor executor =
          new ThreadPoolExecutor(
              1,
              1,
              IDLE_SECONDS,
              TimeUnit.SECONDS,
              new LinkedBlockingQueue<>(),
              task -> {
                Thread thread = new Thread(task, worker.threadName);
                thread.setDaemon(true);
                return thread;
              });
      executor.allowCoreThreadTimeOut(true);
      executors[indexOf(worker)] = executor;
    }
  }

  @SuppressWarnings("EnumOrdinal") // An EnumMap would find the constants by reflection.
  private static int indexOf(Worker worker) {
    return worker.ordinal();
  }

  /** Its queue has no bound: wait for one task to end before handing in the next of its kind. */
  public Executor of(Worker worker) {
    return executors[indexOf(worker)];
  }

  /** Lets the threads end once their tasks are done. */
  public void release() {
    for (ThreadPoolExecutor executor : executors) {
      executor.setKeepAliveTime(1, TimeUnit.MILLISECONDS);
    }
  }
}
