package gate64.dns.wire;

import java.util.ArrayList;
import java.util.List;

/**
 * The way from a name through the CNAME records of an answer. A DNAME needs no step of its own: it
 * comes with the CNAME that it implies (RFC 6672 section 3.1).
 */
public record AliasChain(List<ResourceRecord> aliases, Name end) {
  public static final int MAX_LENGTH = 16;

  /** Follows at most one alias too many, so a loop ends as a chain that is too long. */
  public static AliasChain follow(Name start, List<ResourceRecord> answer) {
    List<ResourceRecord> aliases = new ArrayList<>(0);
    Name end = start;
    for (int i = 0; i < answer.size() && aliases.size() <= MAX_LENGTH; i++) {
      ResourceRecord record = answer.get(i);
      if (record.is(Types.CNAME) && record.owner().equals(end)) {
        aliases.add(record);
        end = record.target();
        i = -1;
      }
    }
    return new AliasChain(aliases, end);
  }

  public boolean isTooLong() {
    return aliases.size() > MAX_LENGTH;
  }

  /** The records of the type at the end of the chain. */
  public List<ResourceRecord> recordsAtEnd(List<ResourceRecord> answer, int type) {
    List<ResourceRecord> found = new ArrayList<>(answer.size());
    for (int i = 0; i < answer.size(); i++) {
      ResourceRecord record = answer.get(i);
      if (record.is(type) && record.owner().equals(end)) {
        found.add(record);
      }
    }
    return found;
  }

  /** The given TTL, lowered to that of every alias. */
  public int limitTtl(int ttl) {
    int lowest = ttl;
    for (ResourceRecord alias : aliases) {
      lowest = Math.min(lowest, alias.ttl());
    }
    return lowest;
  }
}
