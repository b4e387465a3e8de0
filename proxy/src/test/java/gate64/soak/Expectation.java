package gate64.soak;

import static gate64.testing.Dns.has;

import gate64.testing.Dns;
import java.net.InetAddress;
import java.util.List;
import java.util.Random;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.ARecord;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** One question of the soak test, and its right answers. The script writes the matching zone. */
record Expectation(String name, int type, int host, Kind kind) {
  enum Kind {
    PLAIN,
    ALIAS,
    MISSING,
    LARGE,
    LOCAL
  }

  /** Below the domain, which has so many hosts. */
  static Expectation random(Random random, String domain, int hosts) {
    int host = random.nextInt(random.nextBoolean() ? 50 : hosts);
    int type = random.nextBoolean() ? Type.A : Type.AAAA;
    return switch (random.nextInt(20)) {
      case 0 -> new Expectation("x" + random.nextInt() + domain, type, host, Kind.MISSING);
      case 1 -> new Expectation("large" + domain, Type.A, host, Kind.LARGE);
      case 2 -> new Expectation("x" + host + ".test.", type, host, Kind.LOCAL);
      case 3, 4, 5 -> new Expectation("c" + host + domain, type, host, Kind.ALIAS);
      default -> new Expectation("h" + host + domain, type, host, Kind.PLAIN);
    };
  }

  /** The translator is "on", "off", or "changing" while either is right. */
  boolean isMetBy(Message reply, boolean overTcp, String translator) {
    List<Record> records = reply.getSection(Section.ANSWER);
    if (!reply.getQuestion().getName().toString().equals(name)
        || reply.getQuestion().getType() != type) {
      return false;
    }
    if (reply.getRcode() == Rcode.SERVFAIL) {
      return kind != Kind.LOCAL && records.isEmpty() && !Dns.errors(reply).isEmpty();
    }
    if (kind == Kind.MISSING || kind == Kind.LOCAL || reply.getRcode() != Rcode.NOERROR) {
      return (kind == Kind.MISSING || kind == Kind.LOCAL)
          && reply.getRcode() == Rcode.NXDOMAIN
          && records.isEmpty();
    }
    if (kind == Kind.LARGE) {
      // Where replies are cut at 512 bytes, the size must lie between that and what sets TC.
      int addresses = name.contains(".cut.") ? 50 : 100;
      boolean cut = !overTcp && addresses > 70;
      long right =
          records.stream()
              .map(Record::rdataToString)
              .filter(text -> text.startsWith("94.0.0."))
              .distinct()
              .count();
      return has(reply, Flags.TC) == cut
          && right == records.size()
          && (cut ? right > 0 : right == addresses);
    }
    if (kind == Kind.ALIAS) {
      if (records.isEmpty()
          || !(records.get(0) instanceof CNAMERecord alias)
          || !alias.getTarget().toString().equals("h" + name.substring(1))) {
        return false;
      }
      records = records.subList(1, records.size());
    }
    return records.size() <= 1
        && isRightAddress(records.isEmpty() ? null : records.get(0), translator);
  }

  private boolean isRightAddress(Record record, String translator) {
    String ipv4 = "93.184." + host / 256 + "." + host % 256;
    if (type == Type.A) {
      return record instanceof ARecord a && a.rdataToString().equals(ipv4);
    }
    boolean dualStack = host % 4 == 0;
    if (dualStack && holds(record, "2606:2800::" + ipv4)) {
      return true;
    }
    // RFC 6147 section 5.1.2: a failed AAAA lookup is followed by synthesis, even for such a host.
    if (holds(record, "2001:db8:64::" + ipv4)) {
      return !translator.equals("off") && (!dualStack || record.getTTL() <= 30);
    }
    return record == null && !dualStack && !translator.equals("on");
  }

  private static boolean holds(Record record, String address) {
    return record instanceof AAAARecord aaaa
        && aaaa.getAddress().equals(Dns.call(() -> InetAddress.getAllByName(address)[0]));
  }
}
