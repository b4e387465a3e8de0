package gate64.upstream.tls;

import gate64.dns.text.Text;
import gate64.dns.wire.Bytes;
import gate64.system.files.TextFile;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.TrustAnchor;
import java.security.cert.X509Certificate;
import java.util.Base64;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * The authorities in a PEM file, for one server. It is read for each handshake, by another thread:
 * if its disk is stuck, the authorities that were read before go on serving.
 */
final class CaFile {
  private static final int MAX_FILE_BYTES = 1024 * 1024;
  private static final long FIRST_READ_MILLIS = 5000;
  private static final long LATER_READ_MILLIS = 200;
  private static final String BEGIN = "-----BEGIN CERTIFICATE-----";
  private static final String END = "-----END CERTIFICATE-----";

  private final File file;
  private final Executor reader;
  private volatile Set<TrustAnchor> known = Set.of();
  private @Nullable FutureTask<Set<TrustAnchor>> reading;

  CaFile(File file, Executor reader) {
    this.file = file;
    this.reader = reader;
  }

  /** Only those that the chain names: all of a system's would take megabytes. */
  Set<TrustAnchor> authoritiesOf(X509Certificate[] chain) throws CertificateException {
    FutureTask<Set<TrustAnchor>> read = reading;
    long patience = 0;
    if (read == null || read.isDone()) {
      patience = known.isEmpty() ? FIRST_READ_MILLIS : LATER_READ_MILLIS;
      read = new FutureTask<>(() -> read(chain));
      reading = read;
      reader.execute(read);
    }
    try {
      return read.get(patience, TimeUnit.MILLISECONDS);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof Error fatal) {
        throw fatal;
      }
      Throwable cause = e.getCause();
      throw unreadable(Text.reason(cause == null ? e : cause));
    } catch (TimeoutException | InterruptedException e) {
      if (known.isEmpty()) {
        throw unreadable(file + " does not respond");
      }
      return known;
    }
  }

  private static CertificateException unreadable(String reason) {
    return StreamFailure.inCertificate(
        "cannot read the CA file: " + reason,
        "install the system's CA certificates, or correct the option ca_file");
  }

  private Set<TrustAnchor> read(X509Certificate[] chain) throws IOException, CertificateException {
    Set<TrustAnchor> found = new HashSet<>();
    CertificateFactory parser = CertificateFactory.getInstance("X.509");
    String pem = TextFile.read(file, MAX_FILE_BYTES);
    for (int at = 0, end;
        (at = pem.indexOf(BEGIN, at)) >= 0 && (end = pem.indexOf(END, at + BEGIN.length())) >= 0;
        at = end) {
      byte[] der = Base64.getMimeDecoder().decode(pem.substring(at + BEGIN.length(), end));
      if (namesAnIssuer(der, chain)) {
        X509Certificate authority =
            (X509Certificate) parser.generateCertificate(new ByteArrayInputStream(der));
        found.add(new TrustAnchor(authority, null));
      }
    }
    // A file that is being rewritten in place ends too early.
    boolean isCut =
        pem.isEmpty() || pem.lastIndexOf(BEGIN) > pem.lastIndexOf(END) || !pem.endsWith("\n");
    if (!found.isEmpty() || !isCut) {
      known = found;
    }
    return known;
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
  public String toString() {
    return file.toString();
  }
}
