package gate64.cli.lookup;

import gate64.dns.address.Address;
import gate64.dns.wire.MalformedMessageException;
import gate64.dns.wire.MessageReader;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.function.Function;

/** Types, names and record data as a zone file has them, in printable ASCII. */
public final class RecordText {
  private static final Map<Integer, String> UNKNOWN_TO_NETTY =
      Map.of(
          10, "NULL", 13, "HINFO", 14, "MINFO", 59, "CDS", 60, "CDNSKEY", 63, "ZONEMD", 256, "URI");
  // RFC 9460 section 14.3.2
  private static final List<String> KEYS =
      List.of("mandatory", "alpn", "no-default-alpn", "port", "ipv4hint", "ech", "ipv6hint");

  private RecordText() {}

  public static String typeName(int type) {
    return UNKNOWN_TO_NETTY.getOrDefault(type, Types.name(type));
  }

  /** The types that have a mnemonic. */
  public static Map<String, Integer> typesByName() {
    Map<String, Integer> types = new TreeMap<>();
    for (int type = 1; type <= 257; type++) {
      types.put(typeName(type), type);
    }
    types.keySet().removeIf(name -> name.startsWith("TYPE"));
    return types;
  }

  /** One letter for each field. Every type whose names may be compressed must stand here. */
  private static String layout(int type) {
    return switch (type) {
      case 1 -> "4"; // A
      case 28 -> "6"; // AAAA
      case 2, 3, 4, 5, 7, 8, 9, 12, 39 -> "n"; // NS, MD, MF, CNAME, MB, MG, MR, PTR, DNAME
      case 6 -> "nnlllll"; // SOA
      case 14, 17 -> "nn"; // MINFO, RP
      case 15, 18, 21, 36 -> "sn"; // MX, AFSDB, RT, KX
      case 13, 16, 99 -> "T"; // HINFO, TXT, SPF
      case 33 -> "sssn"; // SRV
      case 35 -> "sstttn"; // NAPTR
      case 43, 59 -> "sbbx"; // DS, CDS
      case 44 -> "bbx"; // SSHFP
      case 48, 60 -> "sbbB"; // DNSKEY, CDNSKEY
      case 52 -> "bbbx"; // TLSA
      case 64, 65 -> "snP"; // SVCB, HTTPS
      case 257 -> "bwq"; // CAA
      default -> "x";
    };
  }

  /** The readable bytes are the data, and the rest of the buffer is the message around them. */
  static String of(int type, ByteBuf data) {
    String generic = ("\\# " + data.readableBytes() + " " + hex(data.duplicate())).strip();
    StringJoiner text = new StringJoiner(" ");
    try {
      layout(type).chars().forEach(kind -> text.add(field(kind, data)));
    } catch (IndexOutOfBoundsException malformed) {
      return generic;
    }
    // RFC 3597 section 5
    return layout(type).equals("x") || data.isReadable() || text.length() == 0
        ? generic
        : text.toString().strip();
  }

  private static String field(int kind, ByteBuf in) {
    return switch (kind) {
      case 'b' -> Integer.toString(in.readUnsignedByte());
      case 's' -> Integer.toString(in.readUnsignedShort());
      case 'l' -> Long.toString(in.readUnsignedInt());
      case '4', '6' -> new Address(bytes(in.readSlice(kind == '4' ? 4 : 16))).toString();
      case 'n' -> name(in);
      case 'w' -> escaped(in.readSlice(in.readUnsignedByte()), " .\"\\();@$,");
      case 'q' -> '"' + escaped(in, "\"\\") + '"';
      case 't' -> field('q', in.readSlice(in.readUnsignedByte()));
      case 'T' -> each(in, " ", rest -> field('t', rest));
      case 'P' -> each(in, " ", RecordText::parameter);
      case 'B' -> Base64.getEncoder().encodeToString(bytes(in));
      default -> hex(in);
    };
  }

  private static String parameter(ByteBuf in) {
    int key = in.readUnsignedShort();
    ByteBuf value = in.readSlice(in.readUnsignedShort());
    Function<ByteBuf, String> item =
        switch (key) {
          case 0 -> rest -> keyName(rest.readUnsignedShort());
          case 1 -> rest -> escaped(rest.readSlice(rest.readUnsignedByte()), " \"\\();,");
          case 3, 4, 5, 6 -> rest -> field("s4B6".charAt(key - 3), rest);
          default -> rest -> field('q', rest);
        };
    return keyName(key) + (value.isReadable() ? "=" + each(value, ",", item) : "");
  }

  private static String keyName(int key) {
    return key < KEYS.size() ? KEYS.get(key) : "key" + key;
  }

  private static String each(ByteBuf in, String separator, Function<ByteBuf, String> item) {
    StringJoiner text = new StringJoiner(separator);
    while (in.isReadable()) {
      text.add(item.apply(in));
    }
    return text.toString();
  }

  /**
   * Netty's text for a name cannot tell a dot in a label from one between two. The buffer wraps the
   * whole message.
   */
  static String name(ByteBuf in) {
    MessageReader reader = new MessageReader(in.array());
    try {
      Name name = reader.nameAt(in.readerIndex());
      in.readerIndex(reader.position());
      return name.isRoot() ? "." : name + ".";
    } catch (MalformedMessageException e) {
      throw new IndexOutOfBoundsException(e.getMessage());
    }
  }

  /** RFC 1035 section 5.1. */
  private static String escaped(ByteBuf in, String special) {
    StringBuilder text = new StringBuilder();
    while (in.isReadable()) {
      int c = in.readUnsignedByte();
      boolean isSpecial = special.indexOf(c) >= 0;
      if (c < ' ' || c > '~' || (c == ' ' && isSpecial)) {
        text.append('\\').append(c / 100).append(c / 10 % 10).append(c % 10);
      } else {
        text.append(isSpecial ? "\\" : "").append((char) c);
      }
    }
    return text.toString();
  }

  private static String hex(ByteBuf in) {
    return ByteBufUtil.hexDump(bytes(in)).toUpperCase(Locale.ROOT);
  }

  private static byte[] bytes(ByteBuf in) {
    return ByteBufUtil.getBytes(in.readSlice(in.readableBytes()));
  }
}
