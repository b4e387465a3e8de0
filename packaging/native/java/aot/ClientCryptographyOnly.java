package aot;

import java.lang.reflect.Method;
import java.security.Provider;
import java.security.Security;
import java.util.List;
import java.util.regex.Pattern;
import org.graalvm.nativeimage.hosted.Feature;

/**
 * The builder takes in every cipher once a program asks for any. This removes those that no TLS
 * client can use. What a later JDK adds stays in.
 */
public final class ClientCryptographyOnly implements Feature {
  private static final Pattern UNUSED =
      Pattern.compile(
          String.join(
              "|",
              // For private keys and passwords. The builder insists on one service of each type.
              "KeyStore[.](?!CaseExactJKS).*|KeyManagerFactory[.]NewSunX509",
              ".*[.](Hmac)?PB(E|KDF).*|Cipher[.].*/KWP?/.*",
              "SSLContext[.](DTLS.*|Default)",
              // The JDK's TLS refuses these ciphers, and does not know these signatures.
              "(?!SecretKeyFactory).*[.](ARCFOUR|Blowfish|DES.*|RC2)",
              ".*[.](ML-DSA.*|HSS/LMS)"));

  @Override
  public void duringSetup(DuringSetupAccess access) {
    try {
      Method remove = Provider.class.getDeclaredMethod("removeService", Provider.Service.class);
      remove.setAccessible(true);
      for (Provider provider : Security.getProviders()) {
        for (Provider.Service service : List.copyOf(provider.getServices())) {
          if (UNUSED.matcher(service.getType() + "." + service.getAlgorithm()).matches()) {
            remove.invoke(provider, service);
          }
        }
      }
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }
}
