package gate64.dns.wire;

import java.util.Arrays;
import java.util.List;

/** Writes a message, compressing names (RFC 1035 section 4.1.4). */
public final class MessageWriter {
  private static final int MAX_LENGTH = 65535;
  private static final int MAX_TARGETS = 256;

  private final int maxLength;
  private byte[] bytes = new byte[192];
  private int length = Header.LENGTH;
  private Name[] targets = new Name[8];
  private int[] offsets = new int[8];
  private int targetCount;

  private MessageWriter(int maxLength) {
    this.maxLength = maxLength;
  }

  /** The message; or, where 64 KiB cannot hold it, the records that fit with TC set. */
  public static byte[] write(int flags, Name name, int type, int dnsClass, Sections sections) {
    return write(flags, name, type, dnsClass, sections, MAX_LENGTH);
  }

  static byte[] write(
      int flags, Name name, int type, int dnsClass, Sections sections, int maxLength) {
    MessageWriter writer = new MessageWriter(maxLength);
    Bytes.put16(writer.bytes, Header.QUESTIONS, 1);
    writer.name(name);
    int at = writer.reserve(4);
    Bytes.put16(writer.bytes, at, type);
    Bytes.put16(writer.bytes, at + 2, dnsClass);
    boolean whole =
        writer.section(Header.ANSWERS, sections.answer())
            && writer.section(Header.AUTHORITIES, sections.authority())
            && writer.section(Header.ADDITIONALS, sections.additional());
    Bytes.put16(writer.bytes, Header.FLAGS, whole ? flags : flags | Header.TC);
    return Arrays.copyOf(writer.bytes, writer.length);
  }

  /** False if it had to stop before a record that does not fit. */
  private boolean section(int countField, List<ResourceRecord> records) {
    for (int i = 0; i < records.size(); i++) {
      int start = length;
      ResourceRecord record = records.get(i);
      name(record.owner());
      int at = reserve(10);
      Bytes.put16(bytes, at, record.type());
      Bytes.put16(bytes, at + 2, record.dnsClass());
      Bytes.put32(bytes, at + 4, record.ttl());
      data(record.type(), record.data());
      Bytes.put16(bytes, at + 8, length - at - 10);
      if (length > maxLength) {
        length = start;
        Bytes.put16(bytes, countField, i);
        return false;
      }
    }
    Bytes.put16(bytes, countField, records.size());
    return true;
  }

  private void data(int type, byte[] data) {
    int done = 0;
    if (RdataLayout.compressible(type)) {
      done = RdataLayout.bytesBeforeNames(type);
      copy(data, 0, done);
      for (int i = RdataLayout.names(type); i > 0; i--) {
        int end = done;
        while (data[end] != 0) {
          end += data[end] + 1;
        }
        name(
            end + 1 == data.length
                ? new Name(data, done)
                : new Name(Arrays.copyOfRange(data, done, end + 1), 0));
        done = end + 1;
      }
    }
    copy(data, done, data.length - done);
  }

  private void name(Name name) {
    for (Name rest = name; !rest.isRoot(); rest = rest.parent()) {
      for (int i = 0; i < targetCount; i++) {
        if (targets[i].equals(rest)) {
          int at = reserve(2);
          Bytes.put16(bytes, at, 0xc000 | offsets[i]);
          return;
        }
      }
      remember(rest);
      int size = 1 + rest.byteAt(0);
      int at = reserve(size);
      for (int i = 0; i < size; i++) {
        bytes[at + i] = rest.byteAt(i);
      }
    }
    reserve(1);
  }

  private void remember(Name name) {
    if (length > 0x3fff || targetCount == MAX_TARGETS) {
      return;
    }
    if (targetCount == targets.length) {
      targets = Arrays.copyOf(targets, 2 * targetCount);
      offsets = Arrays.copyOf(offsets, 2 * targetCount);
    }
    targets[targetCount] = name;
    offsets[targetCount++] = length;
  }

  private void copy(byte[] data, int from, int count) {
    int at = reserve(count);
    System.arraycopy(data, from, bytes, at, count);
  }

  /** Adds zeroed bytes, and gives their offset. It may replace the array. */
  private int reserve(int count) {
    length += count;
    if (length > bytes.length) {
      bytes = Arrays.copyOf(bytes, Math.max(length, 2 * bytes.length));
    }
    return length - count;
  }
}
