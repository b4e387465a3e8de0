package gate64.dns.wire;

import java.util.ArrayList;
import java.util.List;

/** Shortens a reply for a client that cannot take the whole of it (RFC 2181 section 9). */
public final class Fitting {
  private Fitting() {}

  /**
   * A message of at most that length. Optional records go first, and silently. If the rest is still
   * too long, TC is set and the records that fit stay: a client without TCP has nothing else.
   */
  public static byte[] write(
      int flags, Name name, int type, int dnsClass, Sections all, int maxLength) {
    Sections needed = needed(flags, all);
    // Compression alone may be enough, as not every server uses it.
    for (Sections sections :
        List.of(all, new Sections(all.answer(), all.authority(), needed.additional()))) {
      byte[] message = MessageWriter.write(flags, name, type, dnsClass, sections, maxLength);
      if ((Header.flags(message) & Header.TC) == 0) {
        return message;
      }
    }
    return MessageWriter.write(flags, name, type, dnsClass, needed, maxLength);
  }

  /** The answer, with the SOA of a denial and the proofs of DNSSEC (RFC 4035 section 3.1). */
  private static Sections needed(int flags, Sections all) {
    if ((flags & Header.RCODE) == Rcodes.NOERROR && all.answer().isEmpty() && all.soa() == null) {
      return referral(all);
    }
    List<ResourceRecord> authority = new ArrayList<>();
    for (ResourceRecord record : all.authority()) {
      if (record.type() != Types.NS && !record.signs(Types.NS)) {
        authority.add(record);
      }
    }
    return new Sections(all.answer(), authority, List.of());
  }

  /** A referral needs its name servers, and the glue within their zone (RFC 9471 section 3.1). */
  private static Sections referral(Sections all) {
    List<ResourceRecord> glue = new ArrayList<>();
    for (ResourceRecord record : all.additional()) {
      if (!all.authority().isEmpty()
          && record.owner().isAtOrBelow(all.authority().get(0).owner())) {
        glue.add(record);
      }
    }
    return new Sections(List.of(), all.authority(), glue);
  }
}
