package gate64.resolve.blocking;

import gate64.dns.wire.Name;
import gate64.dns.wire.ResourceRecord;
import gate64.lists.BlockLists;
import gate64.lists.BlockingRules;
import gate64.system.time.Moment;
import java.util.Map;

/**
 * All that blocking goes by.
 *
 * @param aliases the records of the cname rules, by their owners
 * @param pauses when each pause ends on the monotonic clock, by the name of its group
 */
public record Grounds(
    BlockingRules rules,
    BlockLists lists,
    FileBlocks files,
    LanNames lan,
    Map<Name, ResourceRecord> aliases,
    Moment moment,
    Map<String, Long> pauses) {
  /** In place of a group's name, for the rules that are everyone's. */
  public static final String EVERYONE = "";

  public Grounds withoutPauses() {
    return new Grounds(rules, lists, files, lan, aliases, moment, Map.of());
  }
}
