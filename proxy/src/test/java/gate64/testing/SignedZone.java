package gate64.testing;

import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.xbill.DNS.DClass;
import org.xbill.DNS.DNSKEYRecord;
import org.xbill.DNS.DNSSEC;
import org.xbill.DNS.DSRecord;
import org.xbill.DNS.NSEC3PARAMRecord;
import org.xbill.DNS.NSEC3Record;
import org.xbill.DNS.NSECRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.RRset;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;
import org.xbill.DNS.utils.base32;

/** A zone, signed as it is asked. Its denials hold the records of RFC 4035 and RFC 5155. */
public final class SignedZone {
  /** How it denies. */
  public enum Kind {
    UNSIGNED,
    NSEC,
    NSEC3,
    OPT_OUT
  }

  private static final long DAY = 86_400;

  public final Name apex;
  private final Kind kind;
  private final List<Record> records = new ArrayList<>();
  private final Map<String, Record> signatures = new HashMap<>();
  private KeyPair pair;
  private DNSKEYRecord key;
  private long inception = Instant.now().getEpochSecond() - DAY;
  private long expiration = inception + 20 * DAY;
  private int iterations;

  SignedZone(String apex, Kind kind, String... lines) {
    this.apex = Dns.name(apex);
    this.kind = kind;
    add(this.apex + " 300 SOA ns.example. admin.example. 1 2 3 4 300");
    add(this.apex + " 300 NS ns.example.");
    add(lines);
    if (kind != Kind.UNSIGNED) {
      newKey(DNSSEC.Algorithm.ED25519);
    }
  }

  public synchronized void add(String... lines) {
    records.addAll(Dns.records(lines));
    signatures.clear();
  }

  synchronized void replace(Name owner, int type, List<Record> others) {
    records.removeAll(find(owner, type));
    records.addAll(others);
    signatures.clear();
  }

  synchronized void newKey(int algorithm) {
    pair =
        Dns.call(
            () ->
                KeyPairGenerator.getInstance(
                        algorithm == DNSSEC.Algorithm.ED25519 ? "Ed25519" : "RSA")
                    .generateKeyPair());
    key =
        Dns.call(
            () -> new DNSKEYRecord(apex, DClass.IN, 3600, 257, 3, algorithm, pair.getPublic()));
    replace(apex, Type.DNSKEY, List.of(key));
  }

  /** In seconds from now. */
  public synchronized SignedZone validFor(long from, long until) {
    inception = Instant.now().getEpochSecond() + from;
    expiration = Instant.now().getEpochSecond() + until;
    signatures.clear();
    return this;
  }

  public synchronized void iterate(int times) {
    iterations = times;
    signatures.clear();
  }

  public synchronized DNSKEYRecord key() {
    return key;
  }

  public synchronized List<Record> ds() {
    return key == null ? List.of() : List.of(new DSRecord(apex, DClass.IN, 3600, 2, key));
  }

  synchronized List<Record> find(Name owner, int type) {
    return records.stream()
        .filter(record -> record.getName().equals(owner) && record.getType() == type)
        .toList();
  }

  synchronized boolean exists(Name name) {
    return records.stream().anyMatch(record -> record.getName().subdomain(name));
  }

  Name closestEncloser(Name name) {
    return exists(name) ? name : closestEncloser(new Name(name, 1));
  }

  /** The records of one owner and type, and their signature. */
  public synchronized List<Record> signed(List<Record> set) {
    List<Record> all = new ArrayList<>(set);
    if (key != null && !set.isEmpty()) {
      all.add(signatures.computeIfAbsent(set.toString(), text -> sign(set)));
    }
    return all;
  }

  private Record sign(List<Record> set) {
    return Dns.call(
        () ->
            DNSSEC.sign(
                new RRset(set),
                key,
                pair.getPrivate(),
                Instant.ofEpochSecond(inception),
                Instant.ofEpochSecond(expiration)));
  }

  public List<Record> soa() {
    return signed(find(apex, Type.SOA));
  }

  /** Each of its NSEC or NSEC3 records, with its signature. */
  public synchronized List<List<Record>> allProofs() {
    NavigableMap<Name, Name> chain = chain();
    return chain.keySet().stream().map(owner -> proof(chain, owner)).toList();
  }

  /** The record that matches or covers each name. */
  synchronized List<Record> proofs(List<Name> names) {
    NavigableMap<Name, Name> chain = chain();
    return names.stream()
        .filter(name -> key != null)
        .map(name -> Objects.requireNonNullElse(chain.floorKey(place(name)), chain.lastKey()))
        .distinct()
        .flatMap(owner -> proof(chain, owner).stream())
        .toList();
  }

  boolean hashes() {
    return kind == Kind.NSEC3 || kind == Kind.OPT_OUT;
  }

  /** Whether opt-out leaves the name out of the chain. */
  synchronized boolean skips(Name name) {
    return kind == Kind.OPT_OUT
        && !name.equals(apex)
        && !find(name, Type.NS).isEmpty()
        && find(name, Type.DS).isEmpty();
  }

  private NavigableMap<Name, Name> chain() {
    NavigableMap<Name, Name> chain = new TreeMap<>(Map.of(place(apex), apex));
    for (Record record : records) {
      for (Name name = record.getName(); !name.equals(apex) && !skips(name); ) {
        chain.put(place(name), name);
        name = hashes() ? new Name(name, 1) : apex;
      }
    }
    return chain;
  }

  private byte[] hash(Name name) {
    return Dns.call(
        () -> new NSEC3PARAMRecord(apex, DClass.IN, 0, 1, 0, iterations, null).hashName(name));
  }

  public Name place(Name name) {
    base32 text = new base32(base32.Alphabet.BASE32HEX, false, true);
    return hashes() ? Dns.call(() -> new Name(text.toString(hash(name)), apex)) : name;
  }

  private List<Record> proof(NavigableMap<Name, Name> chain, Name owner) {
    Name next = chain.get(Objects.requireNonNullElse(chain.higherKey(owner), chain.firstKey()));
    int[] types =
        IntStream.concat(
                records.stream()
                    .filter(record -> record.getName().equals(chain.get(owner)))
                    .mapToInt(Record::getType),
                hashes() ? IntStream.of(Type.RRSIG) : IntStream.of(Type.RRSIG, Type.NSEC))
            .toArray();
    int flags = kind == Kind.OPT_OUT ? 1 : 0;
    return signed(
        List.of(
            hashes()
                ? new NSEC3Record(
                    owner, DClass.IN, 300, 1, flags, iterations, null, hash(next), types)
                : new NSECRecord(owner, DClass.IN, 300, next, types)));
  }
}
