package gate64.resolve.server;

/** A socket cannot be opened, and waiting will not help. The message says what to do. */
public final class ListenException extends Exception {
  private static final long serialVersionUID = 1;

  ListenException(String message) {
    super(message);
  }
}
