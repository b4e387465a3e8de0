package gate64.wire;

import org.jspecify.annotations.Nullable;

/** Names that are filled in anew each time, for {@link Resolver#recall} alone. */
public final class NameSlot {
  private final @Nullable Name[] byLength = new Name[Name.MAX_LENGTH + 1];

  /** The name at the offset; null if it is compressed, illegal, or runs past the end. */
  public @Nullable Name read(byte[] bytes, int offset, int end) {
    int limit = Math.min(end, offset + Name.MAX_LENGTH);
    for (int at = offset; at < limit && (bytes[at] & 0xff) <= Name.MAX_LABEL; at += 1 + bytes[at]) {
      if (bytes[at] == 0) {
        Name name = withLength(at + 1 - offset);
        name.refill(bytes, offset);
        return name;
      }
    }
    return null;
  }

  private Name withLength(int length) {
    Name name = byLength[length];
    if (name == null) {
      name = new Name(new byte[length], 0);
      byLength[length] = name;
    }
    return name;
  }
}
