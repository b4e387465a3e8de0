package gate64.config;

import gate64.dns.address.Nat64Prefix;
import gate64.dns.text.Spelling;
import gate64.dns.wire.Name;
import gate64.lan.devices.Group;
import gate64.nat64.Nat64Mode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Finds the options that are each valid, but contradict each other or do nothing. */
final class Consistency {
  private Consistency() {}

  static void check(List<SectionReader> sections) {
    List<String> groups = new ArrayList<>();
    Map<String, String> homes = new HashMap<>();
    for (SectionReader reader : sections) {
      if (reader.section.type == SectionType.GROUP) {
        groups.add(Settings.groupName(reader.section, groups.size()));
        checkGroup(reader, groups);
        checkMembers(reader, groups.get(groups.size() - 1), homes);
      }
    }
    for (SectionReader reader : sections) {
      SectionType type = reader.section.type;
      if (type == SectionType.MAIN) {
        checkMain(reader);
      } else if (type == SectionType.BLOCKING) {
        checkDenials(reader, Options.ALLOW, Options.DENY);
      } else if (type == SectionType.DOMAIN_LIST) {
        checkList(reader, groups);
      } else if (type == SectionType.DNS64) {
        checkDns64(reader);
      } else if (type == SectionType.DNS64_RANGE) {
        checkRange(reader);
      }
    }
  }

  private static void checkMain(SectionReader main) {
    if (!main.section.isGiven(Options.DNSMASQ_CONF)
        && main.section.isGiven(Options.DNSMASQ_SERVER)) {
      main.diagnostics.warn(
          main.lineOf(Options.DNSMASQ_SERVER), "dnsmasq_server counts only with dnsmasq_conf");
    }
  }

  private static void checkDenials(
      SectionReader reader, Option<List<Name>> allow, Option<List<Name>> deny) {
    for (Name denied : reader.get(deny)) {
      if (reader.get(allow).contains(denied)) {
        reader.diagnostics.warn(
            reader.lineOf(deny),
            "deny '" + denied + "' does nothing, as allow '" + denied + "' beats it");
      }
    }
  }

  /** Takes the group of each device and network so far. */
  private static void checkMembers(SectionReader group, String name, Map<String, String> homes) {
    for (Option<? extends List<?>> option :
        List.of(Options.GROUP_DEVICE, Options.GROUP_INTERFACE)) {
      for (Object member : group.get(option)) {
        String first = homes.putIfAbsent(option.name + " " + member, name);
        if (first != null) {
          group.diagnostics.warn(
              group.lineOf(option),
              member
                  + " stands in the groups "
                  + first
                  + " and "
                  + name
                  + ", and only "
                  + first
                  + " counts");
        }
      }
    }
  }

  /** The names are those of the groups up to this one. */
  private static void checkGroup(SectionReader group, List<String> names) {
    if (names.size() == Group.MAX_GROUPS + 1) {
      group.diagnostics.error(group.firstLine, "more than " + Group.MAX_GROUPS + " groups");
    }
    if (!group.section.isGiven(Options.GROUP_DEVICE)
        && !group.section.isGiven(Options.GROUP_INTERFACE)) {
      group.diagnostics.warn(
          group.firstLine,
          "the group " + names.get(names.size() - 1) + " has no device, so it applies to nobody");
    }
    checkDenials(group, Options.GROUP_ALLOW, Options.GROUP_DENY);
  }

  private static void checkList(SectionReader list, List<String> groups) {
    if (list.section.isGiven(Options.LIST_URL) == list.section.isGiven(Options.LIST_FILE)) {
      list.diagnostics.error(list.firstLine, "a domain_list needs either a url or a file");
    }
    for (String group : list.get(Options.LIST_GROUP)) {
      if (!groups.contains(group)) {
        list.diagnostics.warn(
            list.lineOf(Options.LIST_GROUP),
            "there is no group " + Diagnostics.quote(group) + Spelling.hint(group, groups));
      }
    }
  }

  private static void checkDns64(SectionReader dns64) {
    List<Nat64Prefix> prefixes = dns64.get(Options.PREFIX);
    Nat64Mode mode = dns64.get(Options.MODE);
    if (prefixes.size() > Nat64Prefix.MAX_IN_FORCE) {
      dns64.diagnostics.error(
          dns64.lineOf(Options.PREFIX),
          prefixes.size() + " prefixes: expected at most " + Nat64Prefix.MAX_IN_FORCE);
    }
    boolean isUnused =
        mode == Nat64Mode.DISCOVER
            || (mode == Nat64Mode.AUTO && !dns64.get(Options.START_TRANSLATOR));
    if (isUnused && !List.of(Nat64Prefix.WELL_KNOWN).containsAll(prefixes)) {
      dns64.diagnostics.warn(
          dns64.lineOf(Options.PREFIX),
          "prefix counts only with mode 'on', and the mode is '" + mode + "'");
    }
  }

  private static void checkRange(SectionReader range) {
    if (!range.section.isGiven(Options.RANGE_PREFIX)
        || !range.section.isGiven(Options.RANGE_IPV4)) {
      range.diagnostics.error(
          range.firstLine,
          "incomplete dns64_range: expected 'option prefix' and at least one 'list ipv4'");
    }
  }
}
