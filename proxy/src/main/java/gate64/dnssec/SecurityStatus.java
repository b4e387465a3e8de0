package gate64.dnssec;

/** What dnsjava makes of one claim. */
enum SecurityStatus {
  SECURE,
  /** The claim is that the name does not exist, and the proof that it has no records. */
  NO_DATA,
  /** An unsigned claim's zone is provably unsigned, or a wildcard lies in a span of opt-out. */
  INSECURE,
  /** dnsjava neither accepts nor rejects it, as when it has reached a limit or thrown. */
  UNPROVEN,
  BOGUS,
  DNSKEY_MISSING,
  RRSIGS_MISSING,
  NO_ZONE_KEY,
  NSEC_MISSING
}
