package gate64.dns.query;

import gate64.dns.address.Address;
import gate64.dns.wire.Bytes;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import gate64.dns.wire.Types;
import org.jspecify.annotations.Nullable;

/**
 * A question on its way through the stages.
 *
 * @param flags the RD and CD bits of the header
 * @param gateway the address of ours that the client asked
 * @param receivedAt when the client asked, in the clock's milliseconds
 * @param group the number of the client's group; 0 for none
 */
public record Query(
    Name name,
    int type,
    int dnsClass,
    int flags,
    boolean dnssecOk,
    Address client,
    Address gateway,
    long receivedAt,
    int group,
    @Nullable QueryWatch watch) {
  /** Hears what the stages go by. */
  public interface QueryWatch {
    /** A stage has looked at who has asked, so the answer may be for that client alone. */
    void onClientRead();

    /** Names a rule that has allowed the name, or has led it elsewhere. */
    void onRule(String rule);
  }

  private static final Address SELF = Address.of("::");

  public Query(
      Name name,
      int type,
      int dnsClass,
      int flags,
      boolean dnssecOk,
      Address client,
      Address gateway,
      long receivedAt) {
    this(name, type, dnsClass, flags, dnssecOk, client, gateway, receivedAt, 0, null);
  }

  /** A query that gate64 itself asks. */
  public static Query own(Name name, int type, boolean dnssecOk, long now) {
    return own(name, type, Types.CLASS_IN, Header.RD, dnssecOk, now);
  }

  public static Query own(
      Name name, int type, int dnsClass, int flags, boolean dnssecOk, long now) {
    return new Query(name, type, dnsClass, flags, dnssecOk, SELF, SELF, now);
  }

  /** Another question on behalf of the same client and request. */
  public Query asking(Name otherName, int otherType) {
    return new Query(
        otherName, otherType, dnsClass, flags, dnssecOk, client, gateway, receivedAt, group, watch);
  }

  /** The same question with the bits CD and DO as given. */
  public Query withDnssec(boolean checkingDisabled, boolean wantsSignatures) {
    int bits = (flags & ~Header.CD) | (checkingDisabled ? Header.CD : 0);
    return new Query(
        name, type, dnsClass, bits, wantsSignatures, client, gateway, receivedAt, group, watch);
  }

  public Query inGroup(int number) {
    return number == group
        ? this
        : new Query(
            name, type, dnsClass, flags, dnssecOk, client, gateway, receivedAt, number, watch);
  }

  public Query watchedBy(QueryWatch other) {
    return new Query(
        name, type, dnsClass, flags, dnssecOk, client, gateway, receivedAt, group, other);
  }

  @Override
  public Address client() {
    return read(client);
  }

  @Override
  public Address gateway() {
    return read(gateway);
  }

  private Address read(Address address) {
    if (watch != null) {
      watch.onClientRead();
    }
    return address;
  }

  public void noteRule(String rule) {
    if (watch != null) {
      watch.onRule(rule);
    }
  }

  public boolean isOwn() {
    return client.equals(SELF);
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
