package gate64.dnssec;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.xbill.DNS.Message;
import org.xbill.DNS.NSECRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * dnsjava reads the NSEC records of a denial in turn, and a later one makes it forget what an
 * earlier one said of wildcards. So the one that decides must come last.
 */
final class NsecOrder {
  private NsecOrder() {}

  static void arrange(Message denial) {
    Record question = denial.getQuestion();
    List<Record> proofs = new ArrayList<>(denial.getSection(Section.AUTHORITY));
    // The name's own record tells all.
    if (proofs.stream().anyMatch(proof -> isNsec(proof) && hasOwner(proof, question))) {
      proofs.removeIf(proof -> isNsec(proof) && !hasOwner(proof, question));
    }
    proofs.sort(
        Comparator.comparingInt(
            proof ->
                !(proof instanceof NSECRecord nsec)
                    ? Integer.MAX_VALUE
                    : denial.getRcode() == Rcode.NXDOMAIN
                        ? enclosingLabels(nsec, question.getName())
                        : wildcardRank(nsec, question)));
    denial.removeAllRecords(Section.AUTHORITY);
    proofs.forEach(proof -> denial.addRecord(proof, Section.AUTHORITY));
  }

  private static boolean isNsec(Record record) {
    return record.getRRsetType() == Type.NSEC;
  }

  private static boolean hasOwner(Record record, Record question) {
    return record.getName().equals(question.getName());
  }

  /** The length of the longest ancestor of the name that the record shows to exist. */
  private static int enclosingLabels(NSECRecord nsec, Name name) {
    Name ancestor = name;
    while (!nsec.getName().subdomain(ancestor) && !nsec.getNext().subdomain(ancestor)) {
      ancestor = new Name(ancestor, 1);
    }
    return ancestor.labels();
  }

  /** First those that deny nothing as a wildcard, and last the nearest wildcard above the name. */
  private static int wildcardRank(NSECRecord nsec, Record question) {
    Name owner = nsec.getName();
    if (!owner.isWild()) {
      return 0;
    }
    Name name = question.getName();
    if (name.labels() < owner.labels() || !name.subdomain(new Name(owner, 1))) {
      return 1;
    }
    return nsec.hasType(question.getType()) || nsec.hasType(Type.CNAME) || nsec.hasType(Type.NS)
        ? 0
        : owner.labels();
  }
}
