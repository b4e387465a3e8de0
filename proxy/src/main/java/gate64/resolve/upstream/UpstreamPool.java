package gate64.resolve.upstream;

import gate64.system.Platform;
import gate64.system.net.ServerAddress;
import java.io.File;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The servers' health and connections, which outlast a change of the network. */
public final class UpstreamPool {
  private final File caFile;
  private final Runnable onStateChange;
  private final Platform platform;
  private Map<ServerAddress, Upstream> upstreams = Map.of();

  /** The listener runs when a server fails, recovers, or is asked in another way. */
  public UpstreamPool(File caFile, Runnable onStateChange, Platform platform) {
    this.caFile = caFile;
    this.onStateChange = onStateChange;
    this.platform = platform;
  }

  /** Forgets all other servers. Their connections close once they are idle. */
  Map<ServerAddress, Upstream> keep(Collection<ServerAddress> addresses, ServerPaths paths) {
    Map<ServerAddress, Upstream> kept = new LinkedHashMap<>();
    for (ServerAddress address : addresses) {
      Upstream upstream = upstreams.get(address);
      upstream =
          upstream == null ? new Upstream(address, caFile, onStateChange, platform) : upstream;
      upstream.locate(paths);
      kept.put(address, upstream);
    }
    upstreams = kept;
    return kept;
  }

  /** The entries of the status key "upstreams". */
  public List<Object> status() {
    List<Object> entries = new ArrayList<>();
    upstreams.values().forEach(upstream -> entries.add(upstream.status()));
    return entries;
  }
}
