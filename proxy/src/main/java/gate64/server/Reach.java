package gate64.server;

import gate64.dns.address.Prefix;
import java.util.List;

/** Who is served besides loopback and the networks of the allow list. */
public enum Reach {
  NOBODY,
  /** The attached subnets but a WAN's, and whoever arrives through a named device. */
  LOCAL,
  /** These, and whoever asks an address that the owner has listed, but not from the Internet. */
  LOCAL_AND_LISTED,
  /** All but those who arrive through an excepted device. */
  ANYBODY;

  /** With an allow list, localservice '0' admits just that list; without one, everyone. */
  public static Reach of(boolean localService, List<Prefix> allowed) {
    return localService ? LOCAL : allowed.isEmpty() ? ANYBODY : NOBODY;
  }
}
