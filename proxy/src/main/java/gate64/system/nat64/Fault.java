package gate64.system.nat64;

/** What keeps a translator from translating, and what the owner can do about it. */
public record Fault(String text, String cure) {
  @Override
  public String toString() {
    return text + "; " + cure;
  }
}
