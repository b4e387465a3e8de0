package gate64.resolve.aliases;

import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.query.Source;
import gate64.dns.wire.AliasChain;
import gate64.dns.wire.ExtendedError;
import gate64.dns.wire.Header;
import gate64.dns.wire.Name;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Sections;
import gate64.dns.wire.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The stage that answers cname rules, and follows them to their targets' records. */
public final class Aliases implements Resolver {
  private final Map<Name, ResourceRecord> aliases;
  private final Resolver next;

  /** Takes the CNAME records by their owners. */
  public Aliases(Map<Name, ResourceRecord> aliases, Resolver next) {
    this.aliases = aliases;
    this.next = next;
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    if (aliases.isEmpty()
        || query.dnsClass() != Types.CLASS_IN
        || !aliases.containsKey(query.name())) {
      next.resolve(query, callback);
      return;
    }
    boolean follows = query.type() != Types.CNAME && query.type() != Types.ANY;
    List<ResourceRecord> chain = new ArrayList<>();
    Name end = query.name();
    for (ResourceRecord alias;
        (alias = aliases.get(end)) != null && (follows || chain.isEmpty());
        end = alias.target()) {
      if (chain.size() == AliasChain.MAX_LENGTH) {
        callback.accept(
            Answer.failure(
                query, Rcodes.SERVFAIL, ExtendedError.OTHER, "the cname rules form a loop"));
        return;
      }
      chain.add(alias);
    }
    if (follows) {
      next.resolve(
          query.asking(end, query.type()), target -> callback.accept(joined(query, chain, target)));
    } else {
      callback.accept(Answer.of(query, Header.AA, Sections.positive(chain), Source.LOCAL));
    }
  }

  /** The aliases, then the answer for their target. Nobody signed the aliases, so AD is clear. */
  public static Answer joined(Query query, List<ResourceRecord> chain, Answer target) {
    Sections rest = target.sections();
    List<ResourceRecord> records = new ArrayList<>(chain);
    records.addAll(rest.answer());
    Answer answer =
        target.isFailure()
            ? Answer.of(query, target.rcode(), Sections.EMPTY, target.source())
            : Answer.of(
                query,
                Header.AA | target.rcode(),
                new Sections(records, rest.authority(), rest.additional()),
                target.source());
    return answer.withErrors(target.errors());
  }
}
