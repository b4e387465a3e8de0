package gate64.dns.address;

import gate64.dns.text.Text;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Address literals (RFC 4291 section 2.2, RFC 5952). Nothing here ever looks up a name. */
public final class AddressText {
  private AddressText() {}

  static byte @Nullable [] parseIpv4(String text) {
    List<String> parts = Text.split(text, '.');
    if (parts.size() != 4) {
      return null;
    }
    byte[] bytes = new byte[4];
    for (int i = 0; i < 4; i++) {
      int value = decimalOctet(parts.get(i));
      if (value < 0) {
        return null;
      }
      bytes[i] = (byte) value;
    }
    return bytes;
  }

  /** The number, or -1. Some programs read a leading zero as octal, so that is refused. */
  public static int decimalOctet(String text) {
    return text.length() > 1 && text.charAt(0) == '0' ? -1 : (int) Text.number(text, 255);
  }

  static byte @Nullable [] parseIpv6(String text) {
    int gap = text.indexOf("::");
    byte[] head = groups(gap < 0 ? text : text.substring(0, gap), gap < 0);
    byte[] tail = groups(gap < 0 ? "" : text.substring(gap + 2), true);
    if (head == null
        || tail == null
        || (gap < 0 ? head.length != 16 : head.length + tail.length > 14)) {
      return null;
    }
    byte[] bytes = Arrays.copyOf(head, 16);
    System.arraycopy(tail, 0, bytes, 16 - tail.length, tail.length);
    return bytes;
  }

  private static byte @Nullable [] groups(String text, boolean mayEndInIpv4) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    List<String> groups = text.isEmpty() ? List.of() : Text.split(text, ':');
    for (int i = 0; i < groups.size(); i++) {
      String group = groups.get(i);
      byte[] ipv4 = mayEndInIpv4 && i == groups.size() - 1 ? parseIpv4(group) : null;
      int value = hexGroup(group);
      if (ipv4 != null) {
        bytes.writeBytes(ipv4);
      } else if (value >= 0) {
        bytes.write(value >> 8);
        bytes.write(value);
      } else {
        return null;
      }
    }
    return bytes.toByteArray();
  }

  private static int hexGroup(String group) {
    int value = group.isEmpty() || group.length() > 4 ? -1 : 0;
    for (int i = 0; i < group.length() && value >= 0; i++) {
      value = value << 4 | hexDigit(group.charAt(i));
    }
    return value;
  }

  /** The digit's value, or -1. */
  public static int hexDigit(int c) {
    return c >= 0 && c < 128 ? Character.digit(c, 16) : -1;
  }

  static String formatIpv4(byte[] bytes) {
    return (bytes[0] & 0xff)
        + "."
        + (bytes[1] & 0xff)
        + "."
        + (bytes[2] & 0xff)
        + "."
        + (bytes[3] & 0xff);
  }

  static String formatIpv6(byte[] bytes) {
    int gapStart = -1;
    int gapLength = 1;
    int run = 0;
    for (int i = 0; i < 8; i++) {
      run = group(bytes, i) == 0 ? run + 1 : 0;
      if (run > gapLength) {
        gapLength = run;
        gapStart = i - run + 1;
      }
    }
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < 8; i++) {
      if (i == gapStart) {
        text.append(i == 0 ? "::" : ":");
      } else if (gapStart < 0 || i < gapStart || i >= gapStart + gapLength) {
        text.append(Integer.toHexString(group(bytes, i))).append(i < 7 ? ":" : "");
      }
    }
    return text.toString();
  }

  private static int group(byte[] bytes, int index) {
    return (bytes[2 * index] & 0xff) << 8 | (bytes[2 * index + 1] & 0xff);
  }
}
