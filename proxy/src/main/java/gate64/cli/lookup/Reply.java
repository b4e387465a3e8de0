package gate64.cli.lookup;

import static java.nio.charset.StandardCharsets.UTF_8;

import gate64.dns.text.Text;
import gate64.dns.wire.Header;
import gate64.dns.wire.Rcodes;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.channel.socket.DatagramPacket;
import io.netty.handler.codec.dns.DatagramDnsResponseDecoder;
import io.netty.handler.codec.dns.DefaultDnsRecordDecoder;
import io.netty.handler.codec.dns.DnsQuestion;
import io.netty.handler.codec.dns.DnsRecord;
import io.netty.handler.codec.dns.DnsRecordDecoder;
import io.netty.handler.codec.dns.DnsRecordType;
import io.netty.handler.codec.dns.DnsResponse;
import io.netty.handler.codec.dns.DnsSection;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** A reply as Netty decodes it, in words and as the fields of JSON. */
public final class Reply {
  // RFC 8914 section 4, and the codes that IANA has added.
  private static final List<String> MEANINGS =
      Text.split(
          "Other,Unsupported DNSKEY Algorithm,Unsupported DS Digest Type,Stale Answer,"
              + "Forged Answer,DNSSEC Indeterminate,DNSSEC Bogus,Signature Expired,"
              + "Signature Not Yet Valid,DNSKEY Missing,RRSIGs Missing,No Zone Key Bit Set,"
              + "NSEC Missing,Cached Error,Not Ready,Blocked,Censored,Filtered,Prohibited,"
              + "Stale NXDOMAIN Answer,Not Authoritative,Not Supported,No Reachable Authority,"
              + "Network Error,Invalid Data,Signature Expired before Valid,Too Early,"
              + "Unsupported NSEC3 Iterations Value,Unable to Conform to Policy,Synthesized,"
              + "Invalid Query Type",
          ',');
  private static final List<String> FLAGS = List.of("aa", "tc", "rd", "ra", "z", "ad", "cd");
  private static final int EXTENDED_ERROR = 15;

  private final Map<String, Object> fields = new LinkedHashMap<>();
  private final List<Object> errors = new ArrayList<>();
  private final List<String> lines = new ArrayList<>();
  private final String details;
  int rcode;
  boolean hasEdns;

  /** Netty's own records refuse unusual names, and lose the message that pointers lead into. */
  private record Raw(
      String name, DnsRecordType type, int dnsClass, long timeToLive, int offset, int length)
      implements DnsRecord {}

  Reply(byte[] message, InetSocketAddress server, String transport, long millis)
      throws IOException {
    List<String> flags = new ArrayList<>();
    for (int i = 0; i < FLAGS.size(); i++) {
      if ((Header.flags(message) & Header.AA >> i) != 0) {
        flags.add(FLAGS.get(i));
      }
    }
    fields.put("transport", transport);
    fields.put("ms", millis);
    fields.put("flags", flags);
    details = " (" + transport + ", " + millis + " ms, flags: " + String.join(" ", flags) + ")";
    EmbeddedChannel decoder = new EmbeddedChannel(new DatagramDnsResponseDecoder(new Records()));
    try {
      decoder.writeInbound(new DatagramPacket(Unpooled.wrappedBuffer(message), null, server));
      DnsResponse response = decoder.readInbound();
      try {
        rcode = response.code().intValue();
        for (DnsSection section :
            List.of(DnsSection.ANSWER, DnsSection.AUTHORITY, DnsSection.ADDITIONAL)) {
          addSection(response, section, Unpooled.wrappedBuffer(message));
        }
      } finally {
        response.release();
      }
    } catch (RuntimeException e) {
      throw new IOException("the reply is malformed", e);
    }
    fields.put("errors", errors);
  }

  public static Reply fromControlSocket(byte[] message, long millis) throws IOException {
    return new Reply(
        message, new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), "socket", millis);
  }

  private void addSection(DnsResponse response, DnsSection section, ByteBuf message) {
    String title = section.name().toLowerCase(Locale.ROOT);
    List<Object> records = new ArrayList<>();
    for (int i = 0; i < response.count(section); i++) {
      Raw raw = response.recordAt(section, i);
      if (raw.type.equals(DnsRecordType.OPT)) {
        hasEdns = true;
        rcode |= (int) (raw.timeToLive >> 24) << 4;
        addErrors(message.slice(raw.offset, raw.length));
        continue;
      }
      ByteBuf data = message.duplicate().setIndex(raw.offset, raw.offset + raw.length);
      Map<String, Object> record = new LinkedHashMap<>();
      record.put("name", raw.name);
      record.put("ttl", raw.timeToLive);
      record.put("class", raw.dnsClass == DnsRecord.CLASS_IN ? "IN" : "CLASS" + raw.dnsClass);
      record.put("type", RecordText.typeName(raw.type.intValue()));
      record.put("data", RecordText.of(raw.type.intValue(), data));
      if (records.isEmpty() && section != DnsSection.ANSWER) {
        lines.add("; " + title);
      }
      records.add(record);
      lines.add(String.join(" ", record.values().stream().map(Object::toString).toList()));
    }
    fields.put(title, records);
  }

  private void addErrors(ByteBuf options) {
    while (options.isReadable()) {
      int option = options.readUnsignedShort();
      ByteBuf data = options.readSlice(options.readUnsignedShort());
      if (option == EXTENDED_ERROR && data.readableBytes() >= 2) {
        int code = data.readUnsignedShort();
        String meaning = code < MEANINGS.size() ? MEANINGS.get(code) : "Unknown";
        String text = Text.before(data.toString(UTF_8), '\0');
        String line = "Extended DNS Error " + code + " (" + meaning + ")";
        lines.add(errors.size(), text.isEmpty() ? line : line + ": " + Text.printable(text));
        Map<String, Object> error = new LinkedHashMap<>(Map.of("code", code));
        error.put("meaning", meaning);
        error.put("text", text);
        errors.add(error);
      }
    }
  }

  public String outcome() {
    return Rcodes.name(rcode);
  }

  public String summary() {
    boolean noData = rcode == Rcodes.NOERROR && List.of().equals(fields.get("answer"));
    return outcome() + (noData ? ", but no record of this type" : "") + details;
  }

  public Map<String, Object> fields() {
    return fields;
  }

  /** Whether it says nothing about the name. */
  public boolean isFailure() {
    return rcode != Rcodes.NOERROR && rcode != Rcodes.NXDOMAIN;
  }

  /** The errors and then the records, in printable ASCII. */
  public List<String> lines() {
    return lines;
  }

  private static final class Records implements DnsRecordDecoder {
    private String owner = "";
    private final DnsRecordDecoder netty =
        new DefaultDnsRecordDecoder() {
          @Override
          protected DnsRecord decodeRecord(
              String name, DnsRecordType type, int dnsClass, long ttl, ByteBuf in, int at, int n) {
            return new Raw(owner, type, dnsClass, ttl, at, n);
          }
        };

    @Override
    public DnsQuestion decodeQuestion(ByteBuf in) throws Exception {
      return netty.decodeQuestion(in);
    }

    @Override
    @SuppressWarnings("TypeParameterUnusedInFormals") // Netty's signature
    public <T extends DnsRecord> T decodeRecord(ByteBuf in) throws Exception {
      owner = RecordText.name(in.duplicate());
      T record = netty.decodeRecord(in);
      // Netty would pass over the rest of a message that ends too early.
      if (record == null) {
        throw new IndexOutOfBoundsException();
      }
      return record;
    }
  }
}
