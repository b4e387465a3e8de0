package gate64.daemon;

import gate64.config.Settings;
import gate64.files.WatchedFile;
import gate64.log.Log;
import gate64.nat64.Nat64State;
import gate64.nat64.Translators;
import gate64.net.Interfaces;
import gate64.net.ServerAddress;
import gate64.text.Text;
import gate64.upstream.ResolvConf;
import gate64.zones.LanFiles;
import gate64.zones.LanHosts;
import java.io.File;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Looks at the files and devices that the settings name. It stays off the event loop. */
final class Surroundings {
  /** What a look found. A part that has not changed is the same object as before. */
  record View(
      Interfaces interfaces, List<ServerAddress> resolvers, LanHosts hosts, Nat64State translator) {
    boolean networkDiffersFrom(View other) {
      return interfaces != other.interfaces || resolvers != other.resolvers;
    }
  }

  private final Log log;
  private final @Nullable WatchedFile resolvFile;
  private final LanFiles lanFiles;
  private final Supplier<Nat64State> translator;
  private Interfaces interfaces = new Interfaces(List.of());
  private String resolvText = "";
  private List<ServerAddress> resolvers = List.of();

  Surroundings(Settings settings, Log log) {
    this.log = log;
    Settings.Nat64 nat64 = settings.nat64();
    boolean needsResolvers =
        !settings.upstreams().noResolv() || nat64.mode() == Settings.Mode.DISCOVER;
    resolvFile =
        needsResolvers
            ? new WatchedFile(settings.upstreams().resolvFile(), ResolvConf.MAX_BYTES, log)
            : null;
    lanFiles =
        new LanFiles(
            settings.leaseFile(), settings.hostsPaths(), settings.zones().lanDomain(), log);
    Nat64State fixed =
        nat64.mode() == Settings.Mode.ON
            ? Nat64State.dns64(nat64.prefixes(), "configuration", "mode is 'on'")
            : Nat64State.forwarder("mode is 'off'");
    translator =
        nat64.mode() == Settings.Mode.AUTO
            ? new Translators(new File("/"), nat64.taygaFiles(), nat64.joolReport(), log)::poll
            : () -> fixed;
  }

  View look() {
    try {
      Interfaces now = Interfaces.scan();
      interfaces = now.sameAs(interfaces) ? interfaces : now;
    } catch (SocketException e) {
      log.warnRarely("interfaces", "cannot list the network devices: " + Text.reason(e));
    }
    String text = resolvFile == null ? null : resolvFile.poll();
    if (resolvFile != null && text != null && !text.equals(resolvText)) {
      List<ServerAddress> listed = ResolvConf.parse(text);
      // A file that is rewritten in place is empty for a moment.
      if (!listed.isEmpty() || resolvFile.isSettled()) {
        resolvText = text;
        resolvers = new ArrayList<>(listed);
      }
    }
    return new View(interfaces, resolvers, lanFiles.poll(), translator.get());
  }
}
