package gate64.testing;

import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.DNAMERecord;
import org.xbill.DNS.DNSSEC;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.OPTRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * A root, the zone "example" and zones below it, as a resolver that does not validate gives them.
 */
public final class SignedTree {
  private final List<SignedZone> zones = new CopyOnWriteArrayList<>();
  public final SignedZone root = new SignedZone(".", SignedZone.Kind.NSEC);
  public final SignedZone example;

  public SignedTree() {
    zones.add(root);
    example = zone("example", SignedZone.Kind.OPT_OUT);
  }

  public SignedZone zone(String apex, SignedZone.Kind kind, String... lines) {
    SignedZone zone = new SignedZone(apex, kind, lines);
    SignedZone parent = zoneOf(zone.apex);
    parent.add(zone.apex + " 300 NS ns.example.");
    parent.replace(zone.apex, Type.DS, zone.ds());
    zones.add(zone);
    return zone;
  }

  /** Gives the zone another key, and tells its parent if so asked. */
  public void rollOver(SignedZone zone, boolean tellsParent) {
    zone.newKey(DNSSEC.Algorithm.RSASHA256);
    if (tellsParent) {
      zoneOf(new Name(zone.apex, 1)).replace(zone.apex, Type.DS, zone.ds());
    }
  }

  /** The root's anchor as a line of a zone file. */
  public String anchor() {
    return root.ds().get(0).toString();
  }

  private SignedZone zoneOf(Name name) {
    return zones.stream()
        .filter(zone -> name.subdomain(zone.apex))
        .max(Comparator.comparingInt(zone -> zone.apex.labels()))
        .orElseThrow();
  }

  /** With AD, which nobody should believe. */
  public Message resolve(Message query) {
    Message reply = Dns.flagged(Dns.reply(query, Rcode.NOERROR), Flags.AD);
    Name name = query.getQuestion().getName();
    for (int hops = 0; name != null && hops < 20; hops++) {
      name = step(reply, name, query.getQuestion().getType());
    }
    OPTRecord opt = query.getOPT();
    if (opt != null) {
      reply.addRecord(opt, Section.ADDITIONAL);
    }
    return opt != null && opt.getFlags() != 0 ? reply : stripped(reply);
  }

  public static Message stripped(Message reply) {
    return without(
        reply, record -> List.of(Type.RRSIG, Type.NSEC, Type.NSEC3).contains(record.getType()));
  }

  public static Message without(Message reply, Predicate<Record> test) {
    for (int section : List.of(Section.ANSWER, Section.AUTHORITY)) {
      for (Record record : List.copyOf(reply.getSection(section))) {
        if (test.test(record)) {
          reply.removeRecord(record, section);
        }
      }
    }
    return reply;
  }

  /** With another address in place of each, under the old signatures. */
  public static Message forged(Message reply) {
    for (Record record : List.copyOf(reply.getSection(Section.ANSWER))) {
      if (record.getType() == Type.A) {
        reply.removeRecord(record, Section.ANSWER);
        Dns.add(reply, Section.ANSWER, record.getName() + " 60 A 6.6.6.6");
      }
    }
    return reply;
  }

  public static Message with(Message reply, int section, List<Record> records) {
    records.forEach(record -> reply.addRecord(record, section));
    return reply;
  }

  /** Adds what one zone says, and gives the target if that is an alias. */
  private Name step(Message reply, Name name, int type) {
    SignedZone zone = zoneOf(type == Type.DS && name.labels() > 1 ? new Name(name, 1) : name);
    Name encloser = zone.skips(name) ? new Name(name, 1) : zone.closestEncloser(name);
    boolean exists = encloser.equals(name);
    List<Record> dname = exists ? List.of() : zone.find(encloser, Type.DNAME);
    if (!dname.isEmpty()) {
      Name target = Dns.call(() -> name.fromDNAME((DNAMERecord) dname.get(0)));
      with(reply, Section.ANSWER, zone.signed(dname));
      reply.addRecord(new CNAMERecord(name, DClass.IN, 300, target), Section.ANSWER);
      return type == Type.CNAME ? null : target;
    }
    int extra = name.labels() - encloser.labels();
    Name source = exists ? name : name.wild(extra);
    Name nextCloser = exists ? name : new Name(name, extra - 1);
    List<Record> alias = zone.find(source, Type.CNAME);
    List<Record> data = zone.signed(alias.isEmpty() ? zone.find(source, type) : alias);
    with(reply, Section.ANSWER, data.stream().map(record -> record.withName(name)).toList());
    if (data.isEmpty()) {
      with(reply, Section.AUTHORITY, zone.soa());
      List<Name> names = List.of(zone.hashes() ? encloser : name, nextCloser, source);
      with(reply, Section.AUTHORITY, zone.proofs(names));
      reply.getHeader().setRcode(zone.exists(name) || zone.exists(source) ? 0 : Rcode.NXDOMAIN);
    } else if (!exists) {
      with(reply, Section.AUTHORITY, zone.proofs(List.of(nextCloser)));
    }
    return alias.isEmpty() || type == Type.CNAME ? null : ((CNAMERecord) alias.get(0)).getTarget();
  }
}
