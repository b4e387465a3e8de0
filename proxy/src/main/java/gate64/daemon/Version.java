package gate64.daemon;

import java.util.Objects;

/** Which gate64 this is. A native image initializes this class while it is built. */
public final class Version {
  /** The release, as the build wrote it into the jar's manifest. */
  public static final String NUMBER =
      Objects.requireNonNullElse(
          Version.class.getPackage().getImplementationVersion(), "unpackaged");

  /** "native" if compiled ahead of time, else "jvm". */
  public static final String FLAVOUR =
      System.getProperty("org.graalvm.nativeimage.imagecode") == null ? "jvm" : "native";

  private Version() {}
}
