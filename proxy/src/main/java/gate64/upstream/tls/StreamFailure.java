package gate64.upstream.tls;

import gate64.dns.text.Text;
import gate64.status.Problem;
import java.io.IOException;
import java.security.cert.CertificateException;
import org.jspecify.annotations.Nullable;

/** Why a TCP or TLS connection is of no use, in words for the user. */
public final class StreamFailure extends IOException {
  private static final long serialVersionUID = 1;

  private final String cure;

  /** For a cause that says nothing of its cure, which then follows from where the server is. */
  public StreamFailure(String reason) {
    this(reason, "");
  }

  public StreamFailure(String reason, String cure) {
    super(reason);
    this.cure = cure;
  }

  public Problem problem() {
    return Problem.failure("upstream", Text.reason(this), cure);
  }

  /** For a flaw that is found inside the TLS library's callback, and has to pass through it. */
  static CertificateException inCertificate(String reason, String cure) {
    return new CertificateException(reason, new StreamFailure(reason, cure));
  }

  /** The cure that came with the error or one of its causes, or empty. */
  static String cureIn(@Nullable Throwable error) {
    return error == null
        ? ""
        : error instanceof StreamFailure failure ? failure.cure : cureIn(error.getCause());
  }
}
