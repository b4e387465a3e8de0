package gate64.upstream;

import gate64.files.TextFile;
import gate64.net.Sockets;
import gate64.text.Text;
import gate64.time.Clock;
import gate64.wire.Bytes;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertPathValidatorException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Base64;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedTrustManager;

/**
 * Checks a server's certificate against a PEM file, and says in plain words what is wrong. It
 * parses only the authorities that the chain names: all of a system's would take megabytes.
 */
final class CaFileTrust extends X509ExtendedTrustManager {
  private static final int MAX_FILE_BYTES = 1024 * 1024;
  private static final String BEGIN = "-----BEGIN CERTIFICATE-----";
  private static final String END = "-----END CERTIFICATE-----";

  private final File caFile;
  private final Clock clock;

  CaFileTrust(File caFile, Clock clock) {
    this.caFile = caFile;
    this.clock = clock;
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
      throws CertificateException {
    checkDates(chain[0]);
    X509ExtendedTrustManager validator = validatorFor(chain);
    try {
      validator.checkServerTrusted(chain, authType, engine);
    } catch (CertificateException e) {
      if (e.getCause() instanceof CertPathBuilderException) {
        throw untrusted(chain);
      }
      String cause =
          e.getCause() instanceof CertPathValidatorException
              ? "the certificate chain is invalid"
              : "the certificate is not valid for " + engine.getPeerHost();
      throw new CertificateException(cause + " (" + Sockets.reason(e) + ")", e);
    }
  }

  private void checkDates(X509Certificate certificate) throws CertificateException {
    Instant now = Instant.ofEpochSecond(clock.epochSeconds());
    Instant from = certificate.getNotBefore().toInstant();
    Instant until = certificate.getNotAfter().toInstant();
    // Without the present time, so that the message stays the same and the log quiet.
    if (now.isBefore(from)) {
      throw new CertificateException(
          "the certificate is not valid before "
              + from
              + "; this machine's clock is probably not set yet");
    }
    if (now.isAfter(until)) {
      throw new CertificateException(
          "the certificate expired at " + until + ", or this machine's clock is wrong");
    }
  }

  private CertificateException untrusted(X509Certificate[] chain) {
    return new CertificateException(
        "the certificate's issuer, "
            + chain[chain.length - 1].getIssuerX500Principal()
            + ", is not trusted by "
            + caFile);
  }

  private X509ExtendedTrustManager validatorFor(X509Certificate[] chain)
      throws CertificateException {
    try {
      KeyStore anchors = KeyStore.getInstance("JKS");
      anchors.load(null, null);
      CertificateFactory parser = CertificateFactory.getInstance("X.509");
      String pem = TextFile.read(caFile, MAX_FILE_BYTES);
      for (int at = 0, end;
          (at = pem.indexOf(BEGIN, at)) >= 0 && (end = pem.indexOf(END, at + BEGIN.length())) >= 0;
          at = end) {
        byte[] der = Base64.getMimeDecoder().decode(pem.substring(at + BEGIN.length(), end));
        if (namesAnIssuer(der, chain)) {
          anchors.setCertificateEntry(
              Integer.toString(at), parser.generateCertificate(new ByteArrayInputStream(der)));
        }
      }
      if (anchors.size() > 0) {
        TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
        factory.init(anchors);
        return (X509ExtendedTrustManager) factory.getTrustManagers()[0];
      }
    } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
      throw new CertificateException("cannot read the CA file: " + Text.reason(e), e);
    }
    throw untrusted(chain);
  }

  /** RFC 5280 section 4.1.2.6: an authority's name has the same bytes wherever it stands. */
  private static boolean namesAnIssuer(byte[] der, X509Certificate[] chain) {
    for (X509Certificate certificate : chain) {
      if (Bytes.occurrences(der, certificate.getIssuerX500Principal().getEncoded()) > 0) {
        return true;
      }
    }
    return false;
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
