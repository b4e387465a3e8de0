package gate64.daemon;

import gate64.resolve.upstream.ResolvConf;
import gate64.system.files.FollowedPath;
import gate64.system.files.WatchedFile;
import gate64.system.log.Log;
import gate64.system.net.ServerAddress;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Follows the files that name the network's resolvers. As in dnsmasq, the newest one counts. */
final class ResolvFiles {
  private final List<FollowedPath> paths = new ArrayList<>();
  private final Log log;
  private @Nullable File source;
  private @Nullable WatchedFile watched;
  private List<ServerAddress> resolvers = List.of();

  ResolvFiles(List<File> files, @Nullable File copies, Log log) {
    this.log = log;

    for (File file : files) {
      paths.add(new FollowedPath(file, copies));
    }
  }

  /** The same object while they stay the same. */
  List<ServerAddress> poll() {
    boolean changed = watched == null;
    // One file alone needs no choosing while it can be read.
    for (int i = 0;
        i < paths.size()
            && (paths.size() > 1 || watched == null || !watched.exists() || !watched.isSettled());
        i++) {
      changed |= paths.get(i).hasChanged();
    }
    if (changed && !paths.isEmpty()) {
      watchNewest();
    }
    String text = watched == null ? null : watched.poll();
    if (watched != null && text != null) {
      List<ServerAddress> listed = ResolvConf.parse(text);
      // A file that is rewritten in place is empty for a moment.
      if (!listed.equals(resolvers) && (!listed.isEmpty() || watched.isSettled())) {
        resolvers = listed;
      }
    }
    return resolvers;
  }

  private void watchNewest() {
    FollowedPath newest = paths.get(0);
    for (FollowedPath path : paths) {
      newest = path.stamp().modifiedSeconds() > newest.stamp().modifiedSeconds() ? path : newest;
    }
    if (!newest.source().equals(source)) {
      source = newest.source();
      watched = new WatchedFile(source, ResolvConf.MAX_BYTES, log);
    }
  }
}
