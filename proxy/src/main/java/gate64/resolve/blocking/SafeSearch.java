package gate64.resolve.blocking;

import gate64.dns.address.Address;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.Resolver;
import gate64.dns.rules.DomainRules;
import gate64.dns.rules.Rule;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.dns.wire.RecordCursor;
import gate64.dns.wire.ResourceRecord;
import gate64.dns.wire.Types;
import gate64.resolve.aliases.Aliases;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Leads the search engines' names to those under which they filter their results. */
final class SafeSearch implements Resolver {
  private static final Name GOOGLE = Name.of("forcesafesearch.google.com");
  private static final Map<Name, Name> TARGETS = new HashMap<>();

  static {
    // Google says to leave youtube.com itself alone.
    add("restrict.youtube.com", "www.youtube.com m.youtube.com www.youtube-nocookie.com");
    add("restrict.youtube.com", "youtubei.googleapis.com youtube.googleapis.com");
    add("strict.bing.com", "bing.com www.bing.com edgeservices.bing.com");
    add("safe.duckduckgo.com", "duckduckgo.com www.duckduckgo.com start.duckduckgo.com");
  }

  private static final Name WWW = Name.of("www");
  private static final Name GOOGLE_LABEL = Name.of("google");
  private static final List<Name> GENERIC_ENDINGS = List.of(Name.of("com"), Name.of("cat"));
  private static final List<Name> SECOND_LEVELS = List.of(Name.of("com"), Name.of("co"));

  private final DomainRules rules;
  private final Resolver next;

  SafeSearch(DomainRules rules, Resolver next) {
    this.rules = rules;
    this.next = next;
  }

  private static void add(String target, String names) {
    Text.words(names).forEach(name -> TARGETS.put(Name.of(name), Name.of(target)));
  }

  private static @Nullable Name targetOf(Name name) {
    Name site = name.firstLabel().equals(WWW) ? name.parent() : name;
    return site.firstLabel().equals(GOOGLE_LABEL) && isGoogles(site.parent())
        ? GOOGLE
        : TARGETS.get(name);
  }

  /** Such as com, de, co.uk and com.br. */
  private static boolean isGoogles(Name ending) {
    Name country =
        SECOND_LEVELS.contains(ending.firstLabel()) && !ending.isSingleLabel()
            ? ending.parent()
            : ending;
    return GENERIC_ENDINGS.contains(ending)
        || (country.isSingleLabel() && country.lowerByteAt(0) == 2);
  }

  @Override
  public void resolve(Query query, Consumer<Answer> callback) {
    int type = query.type();
    // Some of the names are domains, whose mail and other records stay their own.
    boolean leadsToSite =
        type == Types.A
            || type == Types.AAAA
            || type == Types.CNAME
            || type == Types.ANY
            || Types.isServiceBinding(type);
    Name target = leadsToSite && query.dnsClass() == Types.CLASS_IN ? targetOf(query.name()) : null;
    if (target == null || leadsNowhere(query.asking(query.name(), Types.A))) {
      next.resolve(query, callback);
      return;
    }
    query.noteRule("safe search");
    next.resolve(
        query.asking(target, type), answer -> callback.accept(joined(query, target, answer)));
  }

  /** The alias must not bring back a name that an address or server rule has taken away. */
  private boolean leadsNowhere(Query query) {
    Rule rule = rules.decide(query).rule();
    Address address = rule.address();
    return rule.kind() == Rule.Kind.DENIAL
        || (address != null && (address.isUnspecified() || address.isLoopback()));
  }

  /** The alias lasts as long as its target's records, so the whole is as repeatable as they are. */
  private static Answer joined(Query query, Name target, Answer answer) {
    RecordCursor first = new RecordCursor(answer.message());
    ResourceRecord alias =
        ResourceRecord.pointing(query.name(), Types.CNAME, first.next() ? first.ttl() : 0, target);
    Answer joined = Aliases.joined(query, List.of(alias), answer);
    return alias.ttl() > 0 ? joined.repeatableUntil(answer.repeatableUntil()) : joined;
  }
}
