package gate64.dns.wire;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The records of a message, in their order, without OPT. */
public record Sections(
    List<ResourceRecord> answer, List<ResourceRecord> authority, List<ResourceRecord> additional) {
  public static final Sections EMPTY = new Sections(List.of(), List.of(), List.of());

  public static Sections positive(List<ResourceRecord> answer) {
    return new Sections(answer, List.of(), List.of());
  }

  public static Sections negative(ResourceRecord soa) {
    return new Sections(List.of(), List.of(soa), List.of());
  }

  /** The SOA of a negative answer. */
  public @Nullable ResourceRecord soa() {
    for (int i = 0; i < authority.size(); i++) {
      if (authority.get(i).type() == Types.SOA) {
        return authority.get(i);
      }
    }
    return null;
  }

  public boolean answers(int type) {
    for (int i = 0; i < answer.size(); i++) {
      if (answer.get(i).type() == type) {
        return true;
      }
    }
    return false;
  }
}
