package gate64.resolve.rebind;

import gate64.dns.address.Nat64Prefix;
import gate64.dns.domains.DomainTable;
import gate64.dns.domains.Ipv4OnlyArpa;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Header;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import gate64.system.log.Log;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/**
 * The stage that drops private addresses from upstream answers. It stands below DNS64, so what it
 * drops cannot come back as a synthesized address.
 */
public final class RebindFilter implements Resolver {
  /** The text of the Extended DNS Error that marks an answer from which it has dropped. */
  public static final String REASON = "rebind protection";

  /** The NAT64 prefixes by which addresses are judged. */
  public interface KnownPrefixes {
    List<Nat64Prefix> known();

    /** Runs the task at once, or as soon as a discovery under way has had its chance. */
    void whenSettled(Runnable task);
  }

  /**
   * What passes although it is private.
   *
   * @param allowShared whether 100.64.0.0/10 does
   * @param trustsAuthority whether authoritative answers do, as dnsmasq's own are
   */
  public record Rules(
      DomainTable<Boolean> exempt,
      boolean allowLocalhost,
      boolean allowShared,
      boolean trustsAuthority) {}

  private final Rules rules;
  private final KnownPrefixes prefixes;
  private final PrivateAddresses privateAddresses;
  private final Log log;
  private final Resolver next;

  public RebindFilter(Rules rules, KnownPrefixes prefixes, Log log, Resolver next) {
    this.rules = rules;
    this.prefixes = prefixes;
    this.privateAddresses = new PrivateAddresses(rules, prefixes::known);
    this.log = log;
    this.next = next;
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    // Only the name asked counts: anybody can publish an alias to an exempt domain.
    if (query.name().isAtOrBelow(Ipv4OnlyArpa.NAME) || rules.exempt().covers(query.name())) {
      next.resolve(query, callback);
      return;
    }
    next.resolve(
        query,
        answer -> {
          if (rules.trustsAuthority() && answer.has(Header.AA)) {
            callback.accept(answer);
          } else if (query.type() == Types.A || !answer.hasAnswerRecords()) {
            callback.accept(filter(query, answer));
          } else {
            prefixes.whenSettled(() -> callback.accept(filter(query, answer)));
          }
        });
  }

  private Answer filter(Query query, Answer answer) {
    Sections sections = answer.sections();
    List<ResourceRecord> kept = withoutPrivate(sections.answer());
    List<ResourceRecord> additional = withoutPrivate(sections.additional());
    boolean blocked = kept.size() < sections.answer().size();
    if (!blocked && additional.size() == sections.additional().size()) {
      return answer;
    }
    if (!blocked) {
      Sections result = new Sections(kept, sections.authority(), additional);
      return Answer.of(query, Header.flags(answer.message()), result, answer.source())
          .withErrors(answer.errors());
    }
    log.warnRarely(
        "rebind",
        "rebind protection dropped a private address for "
            + query.name()
            + "; list it under rebind_domain if it is yours");
    // NS records beside an empty answer would read as a referral.
    Sections result = new Sections(kept, List.of(), List.of());
    return Answer.of(query, answer.rcode(), result, answer.source())
        .withErrors(ExtendedError.BLOCKED.option(REASON));
  }

  private List<ResourceRecord> withoutPrivate(List<ResourceRecord> records) {
    List<ResourceRecord> kept = new ArrayList<>(records.size());
    Set<Integer> spoiltTypes = null;
    for (ResourceRecord record : records) {
      if (privateAddresses.foundIn(record)) {
        spoiltTypes = spoiltTypes == null ? new HashSet<>() : spoiltTypes;
        spoiltTypes.add(record.type());
      } else {
        kept.add(record);
      }
    }
    for (int type : spoiltTypes == null ? Set.<Integer>of() : spoiltTypes) {
      kept.removeIf(record -> record.signs(type));
    }
    return kept;
  }
}
