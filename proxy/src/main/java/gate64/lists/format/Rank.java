package gate64.lists.format;

/** Of the rules that cover a name, the one that stands last here decides. */
public enum Rank {
  NONE(false),
  BLOCK(true),
  EXCEPTION(false),
  IMPORTANT_BLOCK(true),
  IMPORTANT_EXCEPTION(false),
  /** A hosts file, or an add-on through dnsmasq's files. No list's exception reaches those. */
  OTHER_FILE(true),
  ALLOW_LIST(false),
  DENY(true),
  ALLOW(false),
  GROUP_DENY(true),
  GROUP_ALLOW(false),
  /** The LAN's domain, and the names by which NAT64 is discovered. */
  NEVER_BLOCKED(false);

  public final boolean blocks;

  Rank(boolean blocks) {
    this.blocks = blocks;
  }

  static Rank inList(boolean isException, boolean isImportant) {
    if (isImportant) {
      return isException ? IMPORTANT_EXCEPTION : IMPORTANT_BLOCK;
    }
    return isException ? EXCEPTION : BLOCK;
  }

  public boolean beats(Rank other) {
    return compareTo(other) > 0;
  }
}
