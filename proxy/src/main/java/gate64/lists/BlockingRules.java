package gate64.lists;

import gate64.dns.address.Prefix;
import gate64.dns.wire.Name;
import gate64.lan.devices.Group;
import gate64.system.time.Span;
import java.io.File;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * What the configuration says to block. docs/blocking.md explains each option.
 *
 * @param paths lists, and folders of them
 * @param lists those that have a section of their own
 * @param folder where the downloads of the URLs are
 * @param canariesForGroups for those that have rules
 */
public record BlockingRules(
    boolean enabled,
    List<File> paths,
    List<String> urls,
    List<ListSetting> lists,
    File folder,
    List<Name> allow,
    List<Name> deny,
    List<Prefix> exemptClients,
    List<Group> groups,
    boolean canariesForAll,
    boolean canariesForGroups,
    boolean safeSearch,
    boolean answersNull) {
  /** All lists that are not switched off by their own option. */
  List<ListSetting> allLists() {
    List<ListSetting> all = new ArrayList<>();
    paths.forEach(path -> all.add(ListSetting.plain(path, "")));
    urls.forEach(url -> all.add(ListSetting.plain(null, url)));
    all.addAll(lists);
    all.removeIf(list -> !list.enabled());
    return all;
  }

  /** Each URL that is to be downloaded, once. */
  public List<String> downloads() {
    Set<String> all = new LinkedHashSet<>();
    allLists().forEach(list -> all.add(list.url()));
    all.remove("");
    return List.copyOf(all);
  }

  /** Each bedtime and each list's schedule. */
  public List<List<Span>> schedules() {
    List<List<Span>> all = new ArrayList<>();
    groups.forEach(group -> all.add(group.blocking() ? group.bedtime() : List.of()));
    allLists().forEach(list -> all.add(list.schedule()));
    all.removeIf(schedule -> schedule.isEmpty() || !enabled);
    return all;
  }
}
