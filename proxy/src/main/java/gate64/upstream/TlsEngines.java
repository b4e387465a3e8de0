package gate64.upstream;

import gate64.text.Text;
import gate64.time.Clock;
import gate64.wire.Name;
import java.io.File;
import java.security.GeneralSecurityException;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;

/** Makes TLS sessions with one server, under the strict profile of RFC 8310 section 5. */
final class TlsEngines {
  private final Name certificateName;
  private final int port;
  private final File caFile;
  private final Clock clock;
  private @Nullable SSLContext context;

  TlsEngines(Name certificateName, int port, File caFile, Clock clock) {
    this.certificateName = certificateName;
    this.port = port;
    this.caFile = caFile;
    this.clock = clock;
  }

  /** An engine with its first message ready. This is slow, so it runs on the worker. */
  SSLEngine create() throws GeneralSecurityException, SSLException {
    if (context == null) {
      SSLContext fresh = SSLContext.getInstance("TLS");
      fresh.init(new KeyManager[0], new TrustManager[] {new CaFileTrust(caFile, clock)}, null);
      fresh.getClientSessionContext().setSessionCacheSize(2);
      context = fresh;
    }
    SSLEngine engine = context.createSSLEngine(certificateName.toString(), port);
    engine.setUseClientMode(true);
    SSLParameters parameters = engine.getSSLParameters();
    parameters.setProtocols(new String[] {"TLSv1.3", "TLSv1.2"});
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    engine.setSSLParameters(parameters);
    engine.beginHandshake();
    return engine;
  }

  StreamFailure explain(Exception error) {
    return new StreamFailure("TLS: " + Text.reason(error));
  }
}
