package gate64.resolve.cache;

/** Hands out pieces of a fixed range of offsets, and takes them back oldest first. */
final class Ring {
  static final int FULL = -1;

  private final int capacity;
  private int oldest;
  private int next;
  // While wrapped, the pieces run from oldest to end, and on from 0 to next.
  private boolean wrapped;
  private int end;

  Ring(int capacity) {
    this.capacity = capacity;
  }

  /** The offset of a new piece, or FULL. */
  int take(int size) {
    if (!wrapped && capacity - next < size && oldest >= size) {
      wrapped = true;
      end = next;
      next = 0;
    }
    if ((wrapped ? oldest : capacity) - next < size) {
      return FULL;
    }
    next += size;
    return next - size;
  }

  int oldest() {
    return oldest;
  }

  void releaseOldest(int size) {
    oldest += size;
    if (wrapped && oldest == end) {
      wrapped = false;
      oldest = 0;
    } else if (!wrapped && oldest == next) {
      clear();
    }
  }

  void clear() {
    oldest = 0;
    next = 0;
    wrapped = false;
  }
}
