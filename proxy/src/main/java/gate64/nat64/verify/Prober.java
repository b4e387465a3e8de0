package gate64.nat64.verify;

import gate64.dns.address.Endpoint;
import java.util.function.Consumer;

/** Finds out whether a server can be reached at an address. */
public interface Prober {
  enum Result {
    ANSWERED,
    /** This machine would not send, which says nothing about the path. */
    NOT_SENT
  }

  /**
   * Gives what ends the wait. The listener is called once at most, and not for silence or an error
   * from the path.
   */
  Runnable probe(Endpoint server, boolean overTcp, Consumer<Result> listener);
}
