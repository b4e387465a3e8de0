package aot;

import java.security.GeneralSecurityException;
import java.security.Provider;
import java.security.Security;
import javax.crypto.KEM;
import org.graalvm.nativeimage.hosted.Feature;
import org.graalvm.nativeimage.hosted.RuntimeReflection;

/**
 * The JDK's TLS offers X25519MLKEM768, which svm 25.0.4 does not know. Without this, a handshake
 * fails whenever the server accepts the offer.
 */
public final class HybridKeyExchange implements Feature {
  @Override
  public void beforeAnalysis(BeforeAnalysisAccess access) {
    try {
      Class<?> holder = access.findClassByName("sun.security.ssl.HybridProvider");
      include(access, (Provider) holder.getField("PROVIDER").get(null), "DH");
      include(access, Security.getProvider("SunJCE"), "ML-KEM");
    } catch (ReflectiveOperationException | GeneralSecurityException e) {
      throw new IllegalStateException(e);
    }
  }

  private static void include(BeforeAnalysisAccess access, Provider provider, String algorithm)
      throws ReflectiveOperationException, GeneralSecurityException {
    // An image can use only providers that were verified while it was built, as this call does.
    KEM.getInstance(algorithm, provider);
    Class<?> type = access.findClassByName(provider.getService("KEM", algorithm).getClassName());
    RuntimeReflection.register(type);
    RuntimeReflection.register(type.getConstructor());
  }
}
