package gate64.nat64.translator;

import gate64.dns.address.Address;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A NAT64 that runs on this gateway.
 *
 * @param name for people, such as "tayga on device nat64"
 * @param device tayga's; empty for Jool
 * @param pool tayga's dynamic-pool, if it has one
 * @param ipv6Address tayga's own, if its file gives one
 */
public record Translator(
    TranslatorKind kind,
    String name,
    Nat64Prefix prefix,
    String device,
    @Nullable Prefix pool,
    @Nullable Address ipv6Address) {
  public enum TranslatorKind {
    TAYGA,
    /**
     * In the gateway's own namespace, where it takes packets before they are routed or forwarded.
     */
    JOOL,
    JOOL_IN_A_NAMESPACE
  }

  /** Why it translates no packet of the gateway's own; null if it does. */
  public @Nullable String whyNotForGateway() {
    if (kind == TranslatorKind.JOOL) {
      return "Jool in the gateway's own namespace cannot be tested from the gateway";
    }
    return kind == TranslatorKind.TAYGA && pool == null
        ? "tayga translates only the hosts of its map lines"
        : null;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Translator that
        && name.equals(that.name)
        && prefix.equals(that.prefix)
        && Objects.equals(pool, that.pool)
        && Objects.equals(ipv6Address, that.ipv6Address);
  }

  @Override
  public int hashCode() {
    return name.hashCode();
  }
}
