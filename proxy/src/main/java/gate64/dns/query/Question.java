package gate64.dns.query;

import org.jspecify.annotations.Nullable;

/** A key under which queries are equal if upstream would get the same message for them. */
public record Question(Query query) {
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Question that
        && query.name().equals(that.query.name())
        && query.type() == that.query.type()
        && query.dnsClass() == that.query.dnsClass()
        && query.flags() == that.query.flags()
        && query.dnssecOk() == that.query.dnssecOk();
  }

  @Override
  public int hashCode() {
    return 31 * query.name().hashCode() + query.type();
  }
}
