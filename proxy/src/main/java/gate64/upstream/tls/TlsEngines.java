package gate64.upstream.tls;

import gate64.dns.servers.ServerAddress;
import gate64.system.Platform;
import gate64.system.Worker;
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
public final class TlsEngines {
  /** Its name in ALPN (RFC 9113 section 3.1). */
  static final String HTTP_2 = "h2";

  private final ServerAddress server;
  private final CaFile authorities;
  private final Platform platform;
  private @Nullable SSLContext context;

  public TlsEngines(ServerAddress server, File caFile, Platform platform) {
    this.server = server;
    authorities = new CaFile(caFile, platform.worker(Worker.TRUST));
    this.platform = platform;
  }

  /** An engine with its first message ready. This is slow, so it runs on the TLS worker. */
  SSLEngine create() throws GeneralSecurityException, SSLException {
    if (context == null) {
      SSLContext fresh = SSLContext.getInstance("TLS");

      TrustManager trust = new CaFileTrust(authorities, platform.clock(), platform.log());
      fresh.init(new KeyManager[0], new TrustManager[] {trust}, null);
      fresh.getClientSessionContext().setSessionCacheSize(2);
      context = fresh;
    }
    SSLEngine engine = context.createSSLEngine(server.host(), server.port());
    engine.setUseClientMode(true);
    SSLParameters parameters = engine.getSSLParameters();
    parameters.setProtocols(new String[] {"TLSv1.3", "TLSv1.2"});
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    if (needsHttp2()) {
      parameters.setApplicationProtocols(new String[] {HTTP_2});
    }
    engine.setSSLParameters(parameters);
    engine.beginHandshake();
    return engine;
  }

  boolean needsHttp2() {
    return server.isHttps();
  }
}
