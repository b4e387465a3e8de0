package gate64.dns.wire;

/** Bytes that are no DNS message. It has no stack trace: anybody can send such bytes. */
public final class MalformedMessageException extends Exception {
  private static final long serialVersionUID = 1;

  public MalformedMessageException(String reason) {
    super(reason, null, false, false);
  }
}
