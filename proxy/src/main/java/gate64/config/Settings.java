package gate64.config;

import gate64.dns.domains.Ipv4OnlyArpa;
import gate64.dns.wire.Name;
import gate64.lan.devices.Group;
import gate64.lists.BlockingRules;
import gate64.lists.ListSetting;
import gate64.resolve.dns64.Dns64Rules;
import gate64.resolve.local.ZoneRules;
import gate64.server.ListenRules;
import gate64.status.Problem;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A validated configuration: the value of each of the {@link Options}, and the stages' rules. */
public final class Settings {
  final String text;
  private final File file;
  private final List<Problem> refusal;
  private final List<Section> sections;
  private final Diagnostics diagnostics;
  private final BlockingRules blocking;
  private final Dns64Rules dns64;

  Settings(
      File file,
      String text,
      List<Section> sections,
      Diagnostics diagnostics,
      List<Problem> refusal) {
    this.file = file;
    this.text = text;
    this.refusal = refusal;
    this.sections = sections;
    this.diagnostics = diagnostics;
    List<ListSetting> lists = lists();
    blocking =
        new BlockingRules(
            get(Options.BLOCKING_ENABLED),
            get(Options.FILE),
            get(Options.URL),
            lists,
            get(Options.FOLDER),
            get(Options.ALLOW),
            get(Options.DENY),
            get(Options.EXEMPT_CLIENT),
            groups(lists),
            get(Options.CANARIES).equals("1"),
            !get(Options.CANARIES).equals("0"),
            get(Options.SAFE_SEARCH),
            get(Options.ANSWER).equals("null"));
    dns64 =
        new Dns64Rules(
            ranges(), get(Options.EXCLUDE), get(Options.CLIENT), get(Options.IGNORE_DOMAIN));
  }

  /** For an option of a section that exists once. */
  public <T> T get(Option<T> option) {
    return sectionsOf(option.section).get(0).get(option);
  }

  /** Whether the file sets the option, which then wins over dnsmasq's. */
  boolean isGiven(Option<?> option) {
    return sectionsOf(option.section).get(0).isGiven(option);
  }

  private List<Section> sectionsOf(SectionType type) {
    List<Section> matching = new ArrayList<>(1);
    for (Section section : sections) {
      if (section.type == type) {
        matching.add(section);
      }
    }
    return matching;
  }

  private List<ListSetting> lists() {
    List<ListSetting> lists = new ArrayList<>();
    for (Section list : sectionsOf(SectionType.DOMAIN_LIST)) {
      lists.add(
          new ListSetting(
              list.name,
              list.get(Options.LIST_FILE).orElse(null),
              list.get(Options.LIST_URL).orElse(""),
              list.get(Options.LIST_ENABLED),
              list.get(Options.LIST_ACTION).equals("allow"),
              list.get(Options.LIST_EXACT),
              list.get(Options.LIST_GROUP),
              list.get(Options.LIST_SCHEDULE)));
    }
    return lists;
  }

  private List<Group> groups(List<ListSetting> lists) {
    List<Group> groups = new ArrayList<>();
    for (Section group : sectionsOf(SectionType.GROUP)) {
      String name = groupName(group, groups.size());
      boolean blocks =
          !group.get(Options.GROUP_DENY).isEmpty() || group.isGiven(Options.GROUP_BEDTIME);
      for (ListSetting list : lists) {
        blocks |= list.enabled() && !list.allows() && list.groups().contains(name);
      }
      Boolean safeSearch = group.get(Options.GROUP_SAFE_SEARCH).orElse(null);
      groups.add(
          new Group(
              name,
              group.get(Options.GROUP_DEVICE),
              group.get(Options.GROUP_INTERFACE),
              group.get(Options.GROUP_BLOCKING),
              group.get(Options.GROUP_ALLOW),
              group.get(Options.GROUP_DENY),
              safeSearch,
              group.get(Options.GROUP_BEDTIME),
              (blocks && group.get(Options.GROUP_BLOCKING)) || Objects.equals(safeSearch, true)));
    }
    return groups;
  }

  static String groupName(Section group, int index) {
    return group.name.isEmpty() ? "group_" + (index + 1) : group.name;
  }

  private List<Dns64Rules.Range> ranges() {
    List<Dns64Rules.Range> ranges = new ArrayList<>();
    for (Section range : sectionsOf(SectionType.DNS64_RANGE)) {
      ranges.add(
          new Dns64Rules.Range(
              range.get(Options.RANGE_PREFIX).orElseThrow(), range.get(Options.RANGE_IPV4)));
    }
    return ranges;
  }

  public BlockingRules blocking() {
    return blocking;
  }

  public Dns64Rules dns64() {
    return dns64;
  }

  public ListenRules listen() {
    return new ListenRules(
        get(Options.INTERFACE),
        get(Options.EXCEPT_INTERFACE),
        false,
        get(Options.PORT),
        get(Options.LISTEN));
  }

  public ZoneRules zones() {
    return new ZoneRules(
        get(Options.NAMESERVER).orElse(null),
        get(Options.CONTACT),
        get(Options.DOMAINNEEDED),
        get(Options.LOCALISE_QUERIES));
  }

  /** No list may take away the LAN's names, or those by which NAT64 is discovered. */
  public List<Name> neverBlocked(@Nullable Name lanDomain) {
    Name discovery = get(Options.DISCOVERY_NAME);
    return lanDomain == null
        ? List.of(Ipv4OnlyArpa.NAME, discovery)
        : List.of(Ipv4OnlyArpa.NAME, discovery, lanDomain);
  }

  /** The file that was read. */
  public File file() {
    return file;
  }

  /** The file that the owner edits. It differs from {@link #file} under OpenWrt's service. */
  public File ownersFile() {
    return new File(diagnostics.file);
  }

  /** It changes when an edit changes what the owner's file says. */
  public int fingerprint() {
    return diagnostics.fingerprint();
  }

  /** What is wrong with the owner's file, if these are the settings of its last good version. */
  public List<Problem> refusal() {
    return refusal;
  }

  Settings inPlaceOf(List<Problem> errors) {
    return new Settings(file, text, sections, diagnostics, errors);
  }

  public List<Problem> warnings() {
    return diagnostics.warnings();
  }

  /** Adds the owner's file and line to a problem that is about a configured value. */
  public Problem locate(Problem problem) {
    return diagnostics.locate(problem);
  }

  /** As UCI text in one canonical form, which reads back as the same settings. */
  public String print() {
    List<String> texts = new ArrayList<>();
    sections.forEach(section -> texts.add(section.print(isGiven(Options.DNSMASQ_CONF))));
    texts.removeIf(String::isEmpty);
    return String.join("\n", texts);
  }
}
