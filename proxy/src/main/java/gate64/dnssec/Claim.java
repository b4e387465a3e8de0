package gate64.dnssec;

import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import java.util.List;

/**
 * One thing that an answer says: that a name has these records, or that it has none.
 *
 * @param name the owner of the records, or the name that is denied
 * @param records with their signatures; none for a denial
 * @param proofs the SOA of a denial, and the NSEC or NSEC3 records of a denial or a wildcard
 * @param subject a name in the zone that must vouch for it, unless that is provably unsigned
 * @param asked the name in the chain of aliases that it answers for
 * @param isSigned whether a zone at or above the subject has signed it. No other's signature is
 *     among the records.
 */
record Claim(
    Name name,
    int type,
    int rcode,
    List<ResourceRecord> records,
    List<ResourceRecord> proofs,
    Name subject,
    Name asked,
    boolean isSigned) {

  /** A record without a signature, which passes only where the name is provably unsigned. */
  static Claim unsignedAt(Name name) {
    ResourceRecord any = new ResourceRecord(name, Types.TXT, Types.CLASS_IN, 1, new byte[1]);
    return new Claim(name, Types.TXT, Rcodes.NOERROR, List.of(any), List.of(), name, name, false);
  }

  boolean isDenial() {
    return records.isEmpty();
  }

  boolean isDenialWithoutProof() {
    return isDenial()
        && proofs.stream().noneMatch(proof -> proof.is(Types.NSEC) || proof.is(Types.NSEC3));
  }

  Claim asNoData() {
    return new Claim(name, type, Rcodes.NOERROR, records, proofs, subject, asked, isSigned);
  }

  Sections sections() {
    return new Sections(records, proofs, List.of());
  }
}
