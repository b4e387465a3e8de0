package gate64.resolve.upstream;

import java.io.IOException;

/** Why a TCP or TLS connection is of no use, in words for the user. */
final class StreamFailure extends IOException {
  private static final long serialVersionUID = 1;

  StreamFailure(String reason) {
    super(reason);
  }
}
