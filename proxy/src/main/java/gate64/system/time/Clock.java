package gate64.system.time;

/** The source of all time. */
public interface Clock {
  /** Milliseconds since some moment. Setting the wall clock does not move them. */
  long millis();

  /** The wall clock, for DHCP leases, schedules and the status file alone. */
  long epochSeconds();

  /** Runs the task later, on this clock's thread. */
  Timer after(long delayMillis, Runnable task);

  /** A task that is yet to run. */
  interface Timer {
    Timer NONE = () -> {};

    void cancel();
  }
}
