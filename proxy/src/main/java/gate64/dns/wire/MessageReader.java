package gate64.dns.wire;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads a message with one question, front to back. Any input costs bounded time and memory. */
public final class MessageReader {
  private static final int MAX_POINTERS = 127;
  // Compression lets 64 KiB stand for megabytes of names.
  private static final int MAX_NAME_BYTES = 256 * 1024;
  private static final int POINTER = 0xc0;

  private final byte[] message;
  private int position = Header.LENGTH;
  private int nameBytes;
  private Name question = Name.ROOT;
  private @Nullable Edns edns;
  private int ednsStart;
  private int ednsEnd;
  // One bit for each offset at which a label of a name stands.
  private final int[] labelStarts;
  private boolean strayPointer;

  /** The message must hold a header at least. */
  public MessageReader(byte[] message) {
    this.message = message;
    labelStarts = new int[message.length / 32 + 1];
  }

  /** The name that stands at the offset. The reader's position is then behind it. */
  public Name nameAt(int offset) throws MalformedMessageException {
    position = offset;
    return name();
  }

  public int position() {
    return position;
  }

  /** The OPT record, once the sections are read. */
  public @Nullable Edns edns() {
    return edns;
  }

  public int u16() throws MalformedMessageException {
    skip(2);
    return Bytes.u16(message, position - 2);
  }

  private void skip(int count) throws MalformedMessageException {
    if (count > message.length - position) {
      throw new MalformedMessageException("the message ends too early");
    }
    position += count;
  }

  private int octet(int at) throws MalformedMessageException {
    if (at >= message.length) {
      throw new MalformedMessageException("the message ends too early");
    }
    return message[at] & 0xff;
  }

  public Name name() throws MalformedMessageException {
    int start = position;
    if (!question.isRoot() && octet(start) == POINTER && octet(start + 1) == Header.LENGTH) {
      markLabel(start);
      position += 2;
      return question;
    }
    int length = measureName();
    byte[] wire = new byte[length];
    for (int from = start, to = 0; to < length - 1; ) {
      int size = message[from] & 0xff;
      if (size >= POINTER) {
        from = Bytes.u16(message, from) & 0x3fff;
      } else {
        System.arraycopy(message, from, wire, to, size + 1);
        from += size + 1;
        to += size + 1;
      }
    }
    Name name = new Name(wire, 0);
    if (start == Header.LENGTH) {
      question = name;
    }
    return name;
  }

  /** Checks the name at the position, steps over it, and gives its uncompressed length. */
  private int measureName() throws MalformedMessageException {
    int at = position;
    int runStart = at;
    int length = 1;
    int pointers = 0;
    for (int size; (size = octet(at)) != 0; ) {
      if (pointers == 0) {
        markLabel(at);
      }
      if (size >= POINTER) {
        int target = (size - POINTER) << 8 | octet(at + 1);
        position = pointers == 0 ? at + 2 : position;
        // Going strictly backwards rules out loops. The header changes when we relay.
        if (target >= runStart || target < Header.LENGTH || ++pointers > MAX_POINTERS) {
          throw new MalformedMessageException("bad compression pointer");
        }
        strayPointer |= (labelStarts[target / 32] & (1 << target)) == 0;
        at = target;
        runStart = target;
      } else if (size > 63 || length + size + 1 > Name.MAX_LENGTH) {
        throw new MalformedMessageException("a name or label is too long");
      } else {
        length += size + 1;
        at += size + 1;
      }
    }
    position = pointers == 0 ? at + 1 : position;
    nameBytes += length;
    if (nameBytes > MAX_NAME_BYTES) {
      throw new MalformedMessageException("the names are too large in all");
    }
    return length;
  }

  private void markLabel(int at) {
    labelStarts[at / 32] |= 1 << at;
  }

  /** Reads the question and the records. */
  public Sections questionAndSections() throws MalformedMessageException {
    name();
    skip(4);
    return sections();
  }

  /** Reads the records that follow the question. */
  public Sections sections() throws MalformedMessageException {
    return new Sections(
        section(Header.ANSWERS), section(Header.AUTHORITIES), section(Header.ADDITIONALS));
  }

  /**
   * Reads the OPT record if no other follows the question, as in most queries. That takes a
   * fraction of the objects that {@link #sections} makes.
   */
  public boolean readLoneOpt() throws MalformedMessageException {
    int start = position;
    if (Header.recordCount(message) != 1
        || Bytes.u16(message, Header.ADDITIONALS) != 1
        || message.length - start < Edns.LENGTH
        || message[start] != 0
        || Bytes.u16(message, start + 1) != Types.OPT) {
      return false;
    }
    skip(Edns.LENGTH + Bytes.u16(message, start + 9));
    readOpt(
        Bytes.u16(message, start + 3),
        Bytes.s32(message, start + 5),
        Arrays.copyOfRange(message, start + Edns.LENGTH, position));
    return true;
  }

  /**
   * The message read so far, less its OPT. Null if these bytes cannot be patched safely: OPT is not
   * last, or a pointer leads to something other than a name, such as a TTL.
   */
  public byte @Nullable [] withoutEdns() {
    if (strayPointer) {
      return null;
    }
    if (edns == null) {
      return Arrays.copyOf(message, position);
    }
    if (ednsEnd != position) {
      return null;
    }
    byte[] cut = Arrays.copyOf(message, ednsStart);
    Bytes.put16(cut, Header.ADDITIONALS, Bytes.u16(cut, Header.ADDITIONALS) - 1);
    return cut;
  }

  private List<ResourceRecord> section(int countField) throws MalformedMessageException {
    int count = Bytes.u16(message, countField);
    if (count == 0) {
      return List.of();
    }
    List<ResourceRecord> records = new ArrayList<>(Math.min(count, 8));
    for (int i = 0; i < count; i++) {
      int start = position;
      Name owner = name();
      skip(10);
      int type = Bytes.u16(message, position - 10);
      int dnsClass = Bytes.u16(message, position - 8);
      int ttl = Bytes.s32(message, position - 6);
      byte[] data = data(type, dnsClass, Bytes.u16(message, position - 2));
      if (type != Types.OPT) {
        // RFC 2181 section 8: a TTL with its top bit set counts as zero.
        records.add(new ResourceRecord(owner, type, dnsClass, Math.max(0, ttl), data));
      } else if (edns == null && owner.isRoot() && countField == Header.ADDITIONALS) {
        readOpt(dnsClass, ttl, data);
        ednsStart = start;
        ednsEnd = position;
      } else {
        throw new MalformedMessageException("a misplaced or second OPT record");
      }
    }
    return records;
  }

  private void readOpt(int udpSize, int ttlField, byte[] options) throws MalformedMessageException {
    // First without the options: a FORMERR about those still needs an OPT (RFC 6891 section 7).
    edns = Edns.read(udpSize, ttlField, Edns.NO_OPTIONS);
    if (options.length > 0) {
      edns = Edns.read(udpSize, ttlField, options);
    }
  }

  private byte[] data(int type, int dnsClass, int length) throws MalformedMessageException {
    int start = position;
    skip(length);
    if (dnsClass == Types.CLASS_IN
        && ((type == Types.A && length != 4) || (type == Types.AAAA && length != 16))) {
      throw new MalformedMessageException("an address of the wrong size");
    }
    return RdataLayout.names(type) == 0
        ? Arrays.copyOfRange(message, start, position)
        : dataWithNames(type, start, position);
  }

  private byte[] dataWithNames(int type, int start, int end) throws MalformedMessageException {
    position = start;
    skip(RdataLayout.bytesBeforeNames(type));
    for (int i = 0; type == RdataLayout.NAPTR && i < 3; i++) {
      skip(1 + octet(position));
    }
    int before = position - start;
    Name first = name();
    Name second = RdataLayout.names(type) == 2 ? name() : null;
    int after = end - position;
    int expected = RdataLayout.bytesAfterNames(type);
    if (after < 0 || (expected >= 0 && after != expected)) {
      throw new MalformedMessageException("record data of the wrong size");
    }
    byte[] data =
        new byte[before + first.length() + (second == null ? 0 : second.length()) + after];
    System.arraycopy(message, start, data, 0, before);
    first.copyTo(data, before);
    if (second != null) {
      second.copyTo(data, before + first.length());
    }
    System.arraycopy(message, position, data, data.length - after, after);
    position = end;
    return data;
  }
}
