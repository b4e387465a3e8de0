package gate64.system.net;

import gate64.dns.address.Endpoint;
import gate64.dns.wire.Name;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Where an upstream server is. With a certificate name, it is reached over TLS. */
public record ServerAddress(Endpoint endpoint, @Nullable Name certificateName) {
  private static final String TLS = "tls://";
  private static final int TLS_PORT = 853;

  /** Reads address[%zone][#port] or tls://address[%zone][#port]@certificate-name. */
  public static Optional<ServerAddress> parse(String text) {
    boolean tls = text.regionMatches(true, 0, TLS, 0, TLS.length());
    int at = text.indexOf('@');
    if (tls != (at >= 0)) {
      return Optional.empty();
    }
    Endpoint endpoint =
        (tls
                ? Endpoint.parse(text.substring(TLS.length(), at), TLS_PORT)
                : Endpoint.parse(text, Endpoint.DNS_PORT))
            .orElse(null);
    Name name = tls ? Name.parse(text.substring(at + 1)).orElse(Name.ROOT) : null;
    if (endpoint == null || endpoint.lacksZone() || Name.ROOT.equals(name)) {
      return Optional.empty();
    }
    return Optional.of(new ServerAddress(endpoint, name));
  }

  public boolean isTls() {
    return certificateName != null;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof ServerAddress that
        && endpoint.equals(that.endpoint)
        && Objects.equals(certificateName, that.certificateName);
  }

  @Override
  public int hashCode() {
    return endpoint.hashCode();
  }

  @Override
  public String toString() {
    return isTls() ? TLS + endpoint + "@" + certificateName : endpoint.toString();
  }
}
