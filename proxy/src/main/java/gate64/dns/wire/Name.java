package gate64.dns.wire;

import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A domain name as uncompressed wire bytes. It keeps its case and compares without (RFC 4343). */
public final class Name {
  public static final int MAX_LENGTH = 255;
  public static final Name ROOT = new Name(new byte[1], 0);

  private static final int MAX_LABEL = 63;

  // A name's parents share its array.
  private final byte[] wire;
  private final int start;

  Name(byte[] wire, int start) {
    this.wire = wire;
    this.start = start;
  }

  /** Reads a name as people type it, in lower case; the final dot is optional. */
  public static Optional<Name> parse(String text) {
    if (text.equals(".")) {
      return Optional.of(ROOT);
    }
    String dotted = text.endsWith(".") ? text : text + ".";
    if (dotted.length() >= MAX_LENGTH) {
      return Optional.empty();
    }
    byte[] wire = new byte[dotted.length() + 1];
    int label = 0;
    for (int i = 0; i < dotted.length(); i++) {
      char c = dotted.charAt(i);
      if (c == '.' && i > label && i - label <= MAX_LABEL) {
        wire[label] = (byte) (i - label);
        label = i + 1;
      } else if (isHostCharacter(c)) {
        wire[i + 1] = lower((byte) c);
      } else {
        return Optional.empty();
      }
    }
    return Optional.of(new Name(wire, 0));
  }

  /** For text that is known to be a name. */
  public static Name of(String text) {
    return parse(text).orElseThrow();
  }

  /** The name in the question of a message that has been checked. */
  public static Name ofQuestion(byte[] message) {
    int end = RecordCursor.lastLabel(message, Header.LENGTH) + 1;
    return new Name(Arrays.copyOfRange(message, Header.LENGTH, end), 0);
  }

  private static boolean isHostCharacter(int c) {
    return (c < 128 && Character.isLetterOrDigit(c)) || c == '-' || c == '_';
  }

  private static byte lower(byte b) {
    return b >= 'A' && b <= 'Z' ? (byte) (b + 32) : b;
  }

  public int length() {
    return wire.length - start;
  }

  public boolean isRoot() {
    return wire[start] == 0;
  }

  public boolean isSingleLabel() {
    return !isRoot() && length() == wire[start] + 2;
  }

  /** Its labels as an RRSIG counts them: neither the root nor a leading star (RFC 4034 3.1.3). */
  public int signedLabels() {
    int count = isWildcard() ? -1 : 0;
    for (int at = start; wire[at] != 0; at += 1 + wire[at]) {
      count++;
    }
    return count;
  }

  private boolean isWildcard() {
    return wire[start] == 1 && wire[start + 1] == '*';
  }

  /** What a DNAME makes of this name, which lies below its owner (RFC 6672 section 2.2). */
  public Optional<Name> redirected(Name owner, Name target) {
    byte[] labels = Arrays.copyOf(toBytes(), length() - owner.length() + 1);
    labels[labels.length - 1] = 0;
    return new Name(labels, 0).under(target);
  }

  /** The root is its own parent. */
  public Name parent() {
    return isRoot() ? this : new Name(wire, start + 1 + wire[start]);
  }

  /** The first label as a name of its own. */
  public Name firstLabel() {
    byte[] label = new byte[wire[start] + 2];
    System.arraycopy(wire, start, label, 0, label.length - 1);
    return isRoot() ? this : new Name(label, 0);
  }

  /** This name's labels followed by those of the suffix, if that is short enough. */
  public Optional<Name> under(Name suffix) {
    int own = length() - 1;
    if (own + suffix.length() > MAX_LENGTH) {
      return Optional.empty();
    }
    byte[] joined = Arrays.copyOfRange(wire, start, start + own + suffix.length());
    suffix.copyTo(joined, own);
    return Optional.of(new Name(joined, 0));
  }

  public boolean isAtOrBelow(Name zone) {
    int at = start;
    while (wire.length - at > zone.length()) {
      at += 1 + wire[at];
    }
    return wire.length - at == zone.length() && zone.standsAt(wire, at);
  }

  /** Whether the bytes spell this name, uncompressed, from the offset on. */
  public boolean standsAt(byte[] bytes, int offset) {
    if (bytes.length - offset < length()) {
      return false;
    }
    for (int own = start, other = offset; own < wire.length; own++, other++) {
      if (wire[own] != bytes[other] && lower(wire[own]) != lower(bytes[other])) {
        return false;
      }
    }
    return true;
  }

  byte byteAt(int index) {
    return wire[start + index];
  }

  /** One byte of the wire form, in lower case. */
  public int lowerByteAt(int index) {
    return lower(wire[start + index]) & 0xff;
  }

  public void copyTo(byte[] target, int offset) {
    System.arraycopy(wire, start, target, offset, length());
  }

  public byte[] toBytes() {
    return Arrays.copyOfRange(wire, start, wire.length);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other == this
        || (other instanceof Name name
            && name.length() == length()
            && standsAt(name.wire, name.start));
  }

  @Override
  public int hashCode() {
    int hash = 0;
    for (int i = start; i < wire.length; i++) {
      hash = 131 * hash + lower(wire[i]);
    }
    return hash;
  }

  /** Without the final dot. Unusual bytes are escaped as in zone files, so this is safe to log. */
  @Override
  public String toString() {
    StringBuilder text = new StringBuilder();
    for (int at = start; wire[at] != 0; at += 1 + wire[at]) {
      text.append(at == start ? "" : ".");
      for (int i = at + 1; i <= at + wire[at]; i++) {
        int c = wire[i] & 0xff;
        if (isHostCharacter(c) || c == '*') {
          text.append((char) c);
        } else {
          text.append('\\').append(c / 100).append(c / 10 % 10).append(c % 10);
        }
      }
    }
    return isRoot() ? "." : text.toString();
  }
}
