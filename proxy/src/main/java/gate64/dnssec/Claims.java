package gate64.dnssec;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.wire.AliasChain;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Rrsig;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An answer, taken apart into claims that are each judged alone. Given a whole answer, dnsjava
 * stops at the first record of an unsigned zone, and takes any zone's word on any name.
 */
final class Claims {
  private final Sections given;
  private final TrustAnchors anchors;
  private final List<Claim> all = new ArrayList<>();
  // The sets of records that bear on the question, by owner and type.
  private final Map<String, List<ResourceRecord>> answer = new LinkedHashMap<>();
  private final Map<String, List<ResourceRecord>> authority = new LinkedHashMap<>();

  Claims(Query query, Answer said, AliasChain chain, TrustAnchors anchors) {
    this.anchors = anchors;
    given = said.sections();
    for (ResourceRecord alias : chain.aliases()) {
      addRecords(alias.owner(), Types.CNAME);
    }
    Set<Integer> types = new LinkedHashSet<>();
    for (ResourceRecord record : given.answer()) {
      if (record.is(query.type() == Types.ANY ? record.type() : query.type())
          && record.type() != Types.RRSIG
          && record.owner().equals(chain.end())) {
        types.add(record.type());
      }
    }
    types.forEach(type -> addRecords(chain.end(), type));
    if (types.isEmpty() || said.rcode() == Rcodes.NXDOMAIN) {
      addDenial(chain.end(), query.type(), said.rcode());
    }
  }

  List<Claim> all() {
    return all;
  }

  /** The records of the claims and no others, less the signatures that have expired. */
  Sections sections(long now) {
    return new Sections(joined(answer, now), joined(authority, now), List.of());
  }

  private static List<ResourceRecord> joined(Map<String, List<ResourceRecord>> sets, long now) {
    List<ResourceRecord> records = new ArrayList<>();
    sets.values().forEach(records::addAll);
    records.removeIf(record -> record.is(Types.RRSIG) && Rrsig.of(record).expiration() < now);
    return records;
  }

  /** A DS record belongs to the zone above its owner. */
  private static Name subjectOf(Name name, int type) {
    return type == Types.DS ? name.parent() : name;
  }

  private void addRecords(Name owner, int type) {
    ResourceRecord dname = type == Types.CNAME ? dnameBehind(owner) : null;
    if (dname == null) {
      addRecords(owner, type, subjectOf(owner, type), owner);
      return;
    }
    // A DNAME from above an anchor has no say below it.
    Name anchor = anchors.zoneOf(owner);
    Name subject = anchor != null && anchor.isAtOrBelow(dname.owner()) ? anchor : dname.owner();
    // RFC 6672 section 5.3.1: its alias has no signature of its own.
    int ttl = addRecords(dname.owner(), Types.DNAME, subject, owner).get(0).ttl();
    Name target = owner.redirected(dname.owner(), dname.target()).orElseThrow();
    keep(answer, List.of(ResourceRecord.pointing(owner, Types.CNAME, ttl, target)));
  }

  private List<ResourceRecord> addRecords(Name owner, int type, Name subject, Name asked) {
    List<ResourceRecord> records = set(given.answer(), owner, type, subjectOf(owner, type));
    Rrsig signature = signatureOf(records);
    List<ResourceRecord> proofs =
        signature != null && signature.labels() < owner.signedLabels()
            ? proofsBy(signature.signer())
            : List.of();
    keep(answer, records);
    all.add(
        new Claim(owner, type, Rcodes.NOERROR, records, proofs, subject, asked, signature != null));
    return records;
  }

  /** The DNAME from which the name's first CNAME follows. */
  private @Nullable ResourceRecord dnameBehind(Name name) {
    Optional<Name> target =
        Optional.of(set(given.answer(), name, Types.CNAME, name).get(0).target());
    for (ResourceRecord record : given.answer()) {
      if (record.is(Types.DNAME)
          && !name.isRoot()
          && name.parent().isAtOrBelow(record.owner())
          && name.redirected(record.owner(), record.target()).equals(target)) {
        return record;
      }
    }
    return null;
  }

  private void addDenial(Name name, int type, int rcode) {
    Name subject = subjectOf(name, type);
    ResourceRecord soa = given.soa();
    List<ResourceRecord> proofs =
        soa == null ? List.of() : set(given.authority(), soa.owner(), Types.SOA, subject);
    keep(authority, proofs);
    Rrsig signature = signatureOf(proofs);
    if (signature != null) {
      proofs = new ArrayList<>(proofs);
      proofs.addAll(proofsBy(signature.signer()));
    }
    all.add(new Claim(name, type, rcode, List.of(), proofs, subject, name, signature != null));
  }

  /** The zone's NSEC and NSEC3 records. One that was made from a wildcard proves nothing. */
  private List<ResourceRecord> proofsBy(Name zone) {
    Map<String, List<ResourceRecord>> sets = new LinkedHashMap<>();
    for (ResourceRecord record : given.authority()) {
      if (record.signs(Types.NSEC) || record.signs(Types.NSEC3)) {
        int type = record.signs(Types.NSEC) ? Types.NSEC : Types.NSEC3;
        List<ResourceRecord> set = set(given.authority(), record.owner(), type, zone);
        Rrsig signature = signatureOf(set);
        if (signature != null
            && signature.signer().equals(zone)
            && signature.labels() == record.owner().signedLabels()) {
          keep(sets, set);
        }
      }
    }
    authority.putAll(sets);
    return joined(sets, Long.MIN_VALUE);
  }

  /**
   * The records of an owner and type, then their signatures, with TTLs of at most the signed one
   * (RFC 4035 section 5.3.3). The first signature from a zone at or above the subject decides whose
   * count, and for which wildcard.
   */
  private static List<ResourceRecord> set(
      List<ResourceRecord> section, Name owner, int type, Name subject) {
    List<ResourceRecord> records = new ArrayList<>();
    List<ResourceRecord> signatures = new ArrayList<>();
    Rrsig first = null;
    int ttl = Integer.MAX_VALUE;
    for (ResourceRecord record : section) {
      if (record.is(type) && record.owner().equals(owner)) {
        records.add(record);
      } else if (record.is(Types.RRSIG) && record.signs(type) && record.owner().equals(owner)) {
        Rrsig signature = Rrsig.of(record);
        first = first == null && subject.isAtOrBelow(signature.signer()) ? signature : first;
        if (first != null
            && signature.signer().equals(first.signer())
            && signature.labels() == first.labels()) {
          signatures.add(record);
          ttl = Math.min(ttl, signature.originalTtl());
        }
      }
    }
    records.addAll(records.isEmpty() ? List.of() : signatures);
    int most = ttl;
    records.replaceAll(record -> record.withTtl(Math.min(record.ttl(), most)));
    return records;
  }

  private static @Nullable Rrsig signatureOf(List<ResourceRecord> set) {
    ResourceRecord last = set.isEmpty() ? null : set.get(set.size() - 1);
    return last != null && last.is(Types.RRSIG) ? Rrsig.of(last) : null;
  }

  private static void keep(Map<String, List<ResourceRecord>> sets, List<ResourceRecord> set) {
    if (!set.isEmpty()) {
      sets.put(set.get(0).owner() + " " + set.get(0).type(), set);
    }
  }
}
