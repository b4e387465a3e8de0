package gate64.system.files;

/** How long a file must stand still before its writer is taken to have finished. */
final class Settling {
  static final long USUAL_MILLIS = 500;
  // A file that is rewritten in place, or removed and made anew, lacks its lines for a moment.
  private static final long SHRUNK_MILLIS = 1500;
  // A writer that stalls mostly does so where its buffer ends, in the middle of a line.
  static final long STALLED_MILLIS = 5500;
  // A busy network's lease file may never stand still.
  static final long BUSY_MILLIS = 2000;
  // An owner's own short list may lose most of its lines in one edit.
  private static final long MIN_LONG_BYTES = 1024;

  private Settling() {}

  /**
   * @param sizeInForce that of the last version that was used, or -1
   */
  static long millis(
      FileFormat.Writing writing, FileStamp now, boolean endsInMidLine, long sizeInForce) {
    boolean streamed = writing == FileFormat.Writing.STREAMED;
    if (!now.exists()) {
      return sizeInForce < 0 ? 0 : streamed ? STALLED_MILLIS : SHRUNK_MILLIS;
    }
    if (writing == FileFormat.Writing.ATOMIC) {
      return 0;
    }
    boolean lostMuch = sizeInForce >= MIN_LONG_BYTES && now.size() < sizeInForce - sizeInForce / 10;
    if (endsInMidLine || (streamed && lostMuch)) {
      return STALLED_MILLIS;
    }
    return now.size() < sizeInForce ? SHRUNK_MILLIS : USUAL_MILLIS;
  }
}
