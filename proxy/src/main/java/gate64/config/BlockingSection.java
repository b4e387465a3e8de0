package gate64.config;

import gate64.dns.domains.SuffixMap;
import gate64.dns.wire.Name;
import gate64.resolve.blocking.BlockingRules;
import gate64.resolve.blocking.ListSource;
import gate64.system.files.FileStamp;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Reads and writes the section of type blocking. */
final class BlockingSection {
  private static final Syntax<String> URL =
      new Syntax<>(
          "a URL that starts with https:// or http://, in ASCII",
          text -> Optional.of(text).filter(ListSource::isUrl));
  // Lists write a domain and all below it with a star.
  private static final Syntax<Name> DOMAIN =
      new Syntax<>(
          Syntax.NAME.expected(),
          text -> Syntax.NAME.parser().apply(text.startsWith("*.") ? text.substring(2) : text));

  private BlockingSection() {}

  static BlockingRules read(Options options, Diagnostics diagnostics) {
    List<Name> allow = options.list("allow", DOMAIN);
    List<Name> deny = options.list("deny", DOMAIN);
    SuffixMap<Name> allowed = SuffixMap.of(allow);
    for (Name denied : deny) {
      if (allowed.covers(denied)) {
        diagnostics.warn(
            options.lineOf("deny"),
            "deny '" + denied + "' does nothing, as allow '" + allowed.find(denied) + "' beats it");
      }
    }
    List<File> files = new ArrayList<>(options.paths("file"));
    files.replaceAll(options::anchored);
    return new BlockingRules(
        options.scriptFlag("enabled", true),
        files,
        options.list("url", URL),
        options.anchored(options.single("folder", Syntax.PATH).orElse(defaultFolder())),
        allow,
        deny,
        options.list("exempt_client", Syntax.NETWORK),
        options.flag("canaries", false));
  }

  /** A router's flash would wear out, so there it is in RAM. */
  private static File defaultFolder() {
    boolean onOpenWrt = FileStamp.of(new File("/etc/openwrt_release")).exists();
    return new File(onOpenWrt ? "/tmp/gate64-lists" : "/var/lib/gate64");
  }

  private static boolean hasOnlyDefaults(BlockingRules rules) {
    return rules.enabled()
        && rules.paths().isEmpty()
        && rules.urls().isEmpty()
        && rules.folder().equals(defaultFolder())
        && rules.allow().isEmpty()
        && rules.deny().isEmpty()
        && rules.exemptClients().isEmpty()
        && !rules.canaries();
  }

  static void write(BlockingRules rules, SettingsWriter writer) {
    if (hasOnlyDefaults(rules)) {
      return;
    }
    writer.section("blocking", "blocking");
    writer.flag("enabled", rules.enabled());
    writer.list("file", rules.paths());
    writer.list("url", rules.urls());
    writer.option("folder", rules.folder());
    writer.list("allow", rules.allow());
    writer.list("deny", rules.deny());
    writer.list("exempt_client", rules.exemptClients());
    writer.flag("canaries", rules.canaries());
  }
}
