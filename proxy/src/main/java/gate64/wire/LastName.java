package gate64.wire;

import org.jspecify.annotations.Nullable;

/** Recognizes a name that comes again at once, as in DNS64's two lookups, without reading it. */
public final class LastName {
  private @Nullable Name name;
  private long refills;

  @SuppressWarnings("ReferenceEquality")
  public boolean is(Name other) {
    return other == name && other.refills() == refills;
  }

  public void set(Name newName) {
    name = newName;
    refills = newName.refills();
  }

  public void forget() {
    name = null;
  }
}
