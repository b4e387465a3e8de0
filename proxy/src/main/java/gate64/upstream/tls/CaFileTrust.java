package gate64.upstream.tls;

import gate64.dns.text.Text;
import gate64.system.log.Log;
import gate64.system.net.Sockets;
import gate64.system.time.Clock;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertPathValidatorException;
import java.security.cert.CertPathValidatorException.BasicReason;
import java.security.cert.CertificateException;
import java.security.cert.PKIXBuilderParameters;
import java.security.cert.TrustAnchor;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Date;
import java.util.Set;
import javax.net.ssl.CertPathTrustManagerParameters;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedTrustManager;
import org.jspecify.annotations.Nullable;

/** Checks a server's certificate against the CA file, and says in plain words what is wrong. */
final class CaFileTrust extends X509ExtendedTrustManager {
  private final CaFile caFile;
  private final Clock clock;
  private final Log log;

  CaFileTrust(CaFile caFile, Clock clock, Log log) {
    this.caFile = caFile;
    this.clock = clock;
    this.log = log;
  }

  /**
   * A router without a clock starts in the past, and needs DNS to find its time server. So a chain
   * that is not valid yet is checked as of the moment when it becomes valid.
   */
  @Override
  public void checkServerTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
      throws CertificateException {
    Instant now = Instant.ofEpochSecond(clock.epochSeconds());
    if (now.isAfter(chain[0].getNotAfter().toInstant())) {
      throw expired("the certificate", chain[0]);
    }
    Set<TrustAnchor> authorities = caFile.authoritiesOf(chain);
    Instant leafFrom = chain[0].getNotBefore().toInstant();
    Instant moment = now.isBefore(leafFrom) ? leafFrom : now;
    while (!isValidAt(moment, authorities, chain, authType, engine)) {
      Instant later = nextStart(chain, moment);
      if (later == null) {
        throw whyInvalid(chain, moment, authorities);
      }
      moment = later;
    }
    if (moment.isAfter(now)) {
      log.warnRarely(
          "clock " + engine.getPeerHost(),
          "accepting the certificate of "
              + engine.getPeerHost()
              + ", which is not yet valid (not before "
              + moment
              + "); this machine's clock is probably not set");
    }
  }

  /** Throws for a flaw that no other date would mend. */
  private static boolean isValidAt(
      Instant moment,
      Set<TrustAnchor> authorities,
      X509Certificate[] chain,
      String authType,
      SSLEngine engine)
      throws CertificateException {
    if (authorities.isEmpty() || moment.isAfter(chain[0].getNotAfter().toInstant())) {
      return false;
    }
    X509ExtendedTrustManager validator = validator(authorities, moment);
    try {
      validator.checkServerTrusted(chain, authType, engine);
      return true;
    } catch (CertificateException e) {
      Throwable cause = e.getCause();
      if (cause instanceof CertPathBuilderException
          || (cause instanceof CertPathValidatorException invalid && isAboutDates(invalid))) {
        return false;
      }
      boolean isChain = cause instanceof CertPathValidatorException;
      throw StreamFailure.inCertificate(
          (isChain
                  ? "the certificate chain is invalid"
                  : "the certificate is not valid for " + engine.getPeerHost())
              + " ("
              + Sockets.reason(e)
              + ")",
          isChain ? "choose another server" : "check the server's name and its address");
    }
  }

  private static boolean isAboutDates(CertPathValidatorException error) {
    return error.getReason() == BasicReason.EXPIRED
        || error.getReason() == BasicReason.NOT_YET_VALID;
  }

  private static X509ExtendedTrustManager validator(Set<TrustAnchor> authorities, Instant moment)
      throws CertificateException {
    try {
      PKIXBuilderParameters parameters = new PKIXBuilderParameters(authorities, null);
      parameters.setRevocationEnabled(false);
      parameters.setDate(Date.from(moment));
      TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
      factory.init(new CertPathTrustManagerParameters(parameters));
      return (X509ExtendedTrustManager) factory.getTrustManagers()[0];
    } catch (GeneralSecurityException e) {
      throw new CertificateException("cannot check certificates: " + Text.reason(e), e);
    }
  }

  /** The first moment after this one at which a certificate of the chain becomes valid. */
  private static @Nullable Instant nextStart(X509Certificate[] chain, Instant moment) {
    Instant next = null;
    for (X509Certificate certificate : chain) {
      Instant from = certificate.getNotBefore().toInstant();
      if (from.isAfter(moment) && (next == null || from.isBefore(next))) {
        next = from;
      }
    }
    return next;
  }

  private CertificateException whyInvalid(
      X509Certificate[] chain, Instant moment, Set<TrustAnchor> authorities) {
    for (int i = 1; i < chain.length && !authorities.isEmpty(); i++) {
      if (moment.isAfter(chain[i].getNotAfter().toInstant())) {
        return expired(
            "the intermediate certificate " + chain[i].getSubjectX500Principal(), chain[i]);
      }
    }
    return StreamFailure.inCertificate(
        "the certificate's issuer, "
            + chain[chain.length - 1].getIssuerX500Principal()
            + ", is not trusted by "
            + caFile,
        "check the server's name, and the authorities with: ls -l " + caFile);
  }

  /** Without the present time, so that the message stays the same and the log quiet. */
  private static CertificateException expired(String which, X509Certificate certificate) {
    return StreamFailure.inCertificate(
        which
            + " expired at "
            + certificate.getNotAfter().toInstant()
            + ", or this machine's clock is wrong",
        "check the clock with: date; if that is right, choose another server");
  }

  @Override
  public X509Certificate[] getAcceptedIssuers() {
    return new X509Certificate[0];
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String authType)
      throws CertificateException {
    throw enginesOnly();
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String authType, Socket socket)
      throws CertificateException {
    throw enginesOnly();
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String authType)
      throws CertificateException {
    throw enginesOnly();
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String authType, Socket socket)
      throws CertificateException {
    throw enginesOnly();
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
      throws CertificateException {
    throw enginesOnly();
  }

  private static CertificateException enginesOnly() {
    return new CertificateException("only servers are checked, and only through an SSLEngine");
  }
}
