package gate64.system.net;

import java.util.LinkedHashSet;
import java.util.Set;

/**
 * A number of sockets that servers share. When all are taken, the server that holds most gives up
 * its oldest. So silent servers, whose sockets pile up, never keep a working one from being asked.
 */
public final class SocketBudget {
  /** The user of one socket. */
  public interface Holder {
    /** Closes the socket, and gives it back to its share. */
    void evict();
  }

  private static final int FEW_IS_ONE_IN = 32;

  private final int limit;
  private final Set<Share> inUse = new LinkedHashSet<>();
  private int taken;

  SocketBudget(int limit) {
    this.limit = limit;
  }

  public int limit() {
    return limit;
  }

  public int taken() {
    return taken;
  }

  public Share newShare() {
    return new Share();
  }

  /** Whether there was a socket to close. */
  public boolean evictOne() {
    Share largest = null;
    for (Share share : inUse) {
      if (largest == null || share.holders.size() > largest.holders.size()) {
        largest = share;
      }
    }
    if (largest != null) {
      largest.holders.iterator().next().evict();
    }
    return largest != null;
  }

  /** The sockets of one server, the oldest first. */
  public final class Share {
    private final Set<Holder> holders = new LinkedHashSet<>();

    private Share() {}

    /**
     * Whether a socket that could be done without may be taken: if one is free, or this server has
     * hardly any.
     *
     * @param closing the sockets that were given back and still hold their descriptors
     */
    public boolean hasRoom(int closing) {
      int few = limit / FEW_IS_ONE_IN + 1;
      return taken + closing < limit || (holders.size() < few && closing < few);
    }

    public void take(Holder holder) {
      if (taken >= limit) {
        evictOne();
      }
      taken++;
      holders.add(holder);
      inUse.add(this);
    }

    public void giveBack(Holder holder) {
      if (holders.remove(holder)) {
        taken--;
        if (holders.isEmpty()) {
          inUse.remove(this);
        }
      }
    }
  }
}
