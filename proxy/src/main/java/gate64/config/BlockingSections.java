package gate64.config;

import gate64.dns.domains.SuffixMap;
import gate64.dns.text.Spelling;
import gate64.dns.wire.Name;
import gate64.resolve.blocking.BlockingRules;
import gate64.resolve.blocking.ListSetting;
import gate64.resolve.blocking.ListSource;
import gate64.resolve.devices.DeviceId;
import gate64.resolve.devices.Group;
import gate64.system.files.FileStamp;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Reads and writes the sections of the types blocking, domain_list and group. */
final class BlockingSections {
  // Lists write a domain and all below it with a star.
  static final Syntax<Name> DOMAIN =
      new Syntax<>(
          Syntax.NAME.expected(),
          text -> Syntax.NAME.parser().apply(text.startsWith("*.") ? text.substring(2) : text));
  private static final Syntax<String> URL =
      new Syntax<>(
          "a URL that starts with https:// or http://, in ASCII",
          text -> Optional.of(text).filter(ListSource::isUrl));
  private static final Syntax<DeviceId> DEVICE =
      new Syntax<>(
          "a MAC address such as 02:00:00:00:00:21, a host's name, an address or a network",
          DeviceId::parse);

  private BlockingSections() {}

  static BlockingRules read(
      Options options,
      List<Options> listSections,
      List<Options> groupSections,
      Diagnostics diagnostics) {
    List<Group> groups = new ArrayList<>();
    for (Options section : groupSections) {
      if (groups.size() == Group.MAX_GROUPS) {
        diagnostics.error(section.firstLine(), "more than " + Group.MAX_GROUPS + " groups");
      }
      groups.add(group(section, groups.size() + 1, diagnostics));
    }
    List<String> groupNames = new ArrayList<>();
    groups.forEach(group -> groupNames.add(group.name()));
    List<ListSetting> lists = new ArrayList<>();
    listSections.forEach(section -> lists.add(list(section, groupNames, diagnostics)));
    List<File> files = new ArrayList<>(options.paths("file"));
    files.replaceAll(options::anchored);
    List<Name> allow = options.list("allow", DOMAIN);
    return new BlockingRules(
        options.scriptFlag("enabled", true),
        files,
        options.list("url", URL),
        lists,
        options.anchored(options.single("folder", Syntax.PATH).orElse(defaultFolder())),
        allow,
        denied(options, allow, diagnostics),
        options.list("exempt_client", Syntax.NETWORK),
        groups,
        options.flag("canaries", false),
        isSecond(options, "answer", "nxdomain", "null"));
  }

  private static List<Name> denied(Options options, List<Name> allow, Diagnostics diagnostics) {
    List<Name> deny = options.list("deny", DOMAIN);
    SuffixMap<Name> allowed = SuffixMap.of(allow);
    for (Name denied : deny) {
      if (allowed.covers(denied)) {
        diagnostics.warn(
            options.lineOf("deny"),
            "deny '" + denied + "' does nothing, as allow '" + allowed.find(denied) + "' beats it");
      }
    }
    return deny;
  }

  /** For an option with two choices, of which the first is the default. */
  private static boolean isSecond(Options options, String name, String first, String second) {
    List<String> choices = List.of(first, second);
    Syntax<String> syntax =
        new Syntax<>(
            first + " or " + second,
            text -> Optional.of(text.toLowerCase(Locale.ROOT)).filter(choices::contains),
            choices);
    return options.single(name, syntax).orElse(first).equals(second);
  }

  private static Group group(Options section, int number, Diagnostics diagnostics) {
    String name = section.sectionName().isEmpty() ? "group_" + number : section.sectionName();
    if (!section.given().contains("device")) {
      diagnostics.warn(
          section.firstLine(), "the group " + name + " has no device, so it applies to nobody");
    }
    List<Name> allow = section.list("allow", DOMAIN);
    return new Group(
        name,
        section.list("device", DEVICE),
        section.flag("blocking", true),
        allow,
        denied(section, allow, diagnostics));
  }

  private static ListSetting list(
      Options section, List<String> groupNames, Diagnostics diagnostics) {
    if (section.given().contains("url") == section.given().contains("file")) {
      diagnostics.error(section.firstLine(), "a domain_list needs either a url or a file");
    }
    List<String> groups = section.list("group", new Syntax<>("a group's name", Optional::of));
    for (String group : groups) {
      if (!groupNames.contains(group)) {
        diagnostics.warn(
            section.lineOf("group"),
            "there is no group " + Diagnostics.quote(group) + Spelling.hint(group, groupNames));
      }
    }
    return new ListSetting(
        section.sectionName(),
        section.single("file", Syntax.PATH).map(section::anchored).orElse(null),
        section.single("url", URL).orElse(""),
        section.flag("enabled", true),
        isSecond(section, "action", "block", "allow"),
        section.flag("exact", false),
        groups);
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
        && !rules.canaries()
        && !rules.answersNull();
  }

  static void write(BlockingRules rules, SettingsWriter writer) {
    if (!hasOnlyDefaults(rules)) {
      writer.section("blocking", "blocking");
      writer.flag("enabled", rules.enabled());
      writer.list("file", rules.paths());
      writer.list("url", rules.urls());
      writer.option("folder", rules.folder());
      writer.list("allow", rules.allow());
      writer.list("deny", rules.deny());
      writer.list("exempt_client", rules.exemptClients());
      writer.flag("canaries", rules.canaries());
      writer.option("answer", rules.answersNull() ? "null" : null);
    }
    for (ListSetting list : rules.lists()) {
      writer.section("domain_list", list.name());
      writer.option("file", list.path());
      writer.option("url", list.url().isEmpty() ? null : list.url());
      writer.flag("enabled", list.enabled());
      writer.option("action", list.allows() ? "allow" : "block");
      writer.flag("exact", list.exact());
      writer.list("group", list.groups());
    }
    for (Group group : rules.groups()) {
      writer.section("group", group.name());
      writer.list("device", group.devices());
      writer.flag("blocking", group.blocking());
      writer.list("allow", group.allow());
      writer.list("deny", group.deny());
    }
  }
}
