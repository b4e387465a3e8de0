package gate64.lists.format;

/** Of the rules that cover a name, the one that stands last here decides. */
public enum Rank {
  NONE(false),
  BLOCK(true),
  EXCEPTION(false),
  IMPORTANT_BLOCK(true),
  IMPORTANT_EXCEPTION(false),
  /** As in AdGuard Home, only an exception that names $dnsrewrite lifts a rule that does. */
  REWRITE(true),
  /** It lifts the rewrites of its own list, and decides nothing. */
  REWRITE_EXCEPTION(false),
  /** A hosts file, or an add-on through dnsmasq's files. No list's exception reaches those. */
  OTHER_FILE(true),
  ALLOW_LIST(false),
  DENY(true),
  ALLOW(false),
  BEDTIME(true),
  GROUP_DENY(true),
  GROUP_ALLOW(false);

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
