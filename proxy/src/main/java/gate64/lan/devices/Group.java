package gate64.lan.devices;

import gate64.dns.wire.Name;
import gate64.system.time.Span;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A section of type group: some devices, and what is blocked for them.
 *
 * @param interfaces the network devices, or patterns of them, whose clients all belong to it
 * @param safeSearch null if everyone's setting holds
 * @param hasRules whether anything is blocked or filtered for it alone
 */
public record Group(
    String name,
    List<DeviceId> devices,
    List<String> interfaces,
    boolean blocking,
    List<Name> allow,
    List<Name> deny,
    @Nullable Boolean safeSearch,
    List<Span> bedtime,
    boolean hasRules) {
  /** A finished reply has one bit of a long for each, beside four for clients without a group. */
  public static final int MAX_GROUPS = 60;
}
