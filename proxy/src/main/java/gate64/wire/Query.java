package gate64.wire;

/** A question on its way through the stages. It never changes, unless it is a {@link Slot}'s. */
public final class Query {
  private static final Address SELF = Address.of("::");

  /** One query that is filled in anew each time, for {@link Resolver#recall} alone. */
  public static final class Slot {
    private final Query query = new Query(Name.ROOT, 0, 0, 0, false, SELF, 0);

    public Query fill(
        Name name,
        int type,
        int dnsClass,
        int flags,
        boolean dnssecOk,
        Address client,
        long receivedAt) {
      query.set(name, type, dnsClass, flags, dnssecOk, client, receivedAt);
      return query;
    }

    /** The same question, for another type. */
    public Query asking(Query other, int type) {
      return fill(
          other.name,
          type,
          other.dnsClass,
          other.flags,
          other.dnssecOk,
          other.client,
          other.receivedAt);
    }
  }

  private Name name;
  private int type;
  private int dnsClass;
  private int flags;
  private boolean dnssecOk;
  private Address client;
  private long receivedAt;

  public Query(
      Name name,
      int type,
      int dnsClass,
      int flags,
      boolean dnssecOk,
      Address client,
      long receivedAt) {
    set(name, type, dnsClass, flags, dnssecOk, client, receivedAt);
  }

  private void set(
      Name name,
      int type,
      int dnsClass,
      int flags,
      boolean dnssecOk,
      Address client,
      long receivedAt) {
    this.name = name;
    this.type = type;
    this.dnsClass = dnsClass;
    this.flags = flags;
    this.dnssecOk = dnssecOk;
    this.client = client;
    this.receivedAt = receivedAt;
  }

  /** A query that gate64 itself asks. */
  public static Query own(Name name, int type, boolean dnssecOk, Clock clock) {
    return new Query(name, type, Types.CLASS_IN, Header.RD, dnssecOk, SELF, clock.millis());
  }

  /** Another question on behalf of the same client and request. */
  public Query asking(Name otherName, int otherType) {
    return new Query(otherName, otherType, dnsClass, flags, dnssecOk, client, receivedAt);
  }

  public Name name() {
    return name;
  }

  public int type() {
    return type;
  }

  public int dnsClass() {
    return dnsClass;
  }

  /** The RD and CD bits of the header. */
  public int flags() {
    return flags;
  }

  public boolean dnssecOk() {
    return dnssecOk;
  }

  public Address client() {
    return client;
  }

  /** When the client asked, in the clock's milliseconds. */
  public long receivedAt() {
    return receivedAt;
  }

  public boolean recursionDesired() {
    return (flags & Header.RD) != 0;
  }

  public boolean checkingDisabled() {
    return (flags & Header.CD) != 0;
  }

  /** The length of a header with this question. */
  public int questionEnd() {
    return Header.LENGTH + name.length() + 4;
  }

  /** Whether this is the one question of the message, which holds a header at least. */
  public boolean isQuestionOf(byte[] message) {
    int end = questionEnd();
    return message.length >= end
        && Bytes.u16(message, Header.QUESTIONS) == 1
        && Bytes.u16(message, end - 4) == type
        && Bytes.u16(message, end - 2) == dnsClass
        && name.standsAt(message, Header.LENGTH);
  }
}
