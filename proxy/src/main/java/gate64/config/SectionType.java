package gate64.config;

/** The types of section, in the order in which they are printed. */
enum SectionType {
  MAIN("gate64", "main"),
  LOCAL_ZONES("local_zones", "local_zones"),
  BLOCKING("blocking", "blocking"),
  DOMAIN_LIST("domain_list", ""),
  GROUP("group", ""),
  DNS64("dns64", "dns64"),
  DNS64_RANGE("dns64_range", "");

  final String word;

  /**
   * Empty for a type whose sections each stand for themselves. Those of the others count as one.
   */
  final String usualName;

  SectionType(String word, String usualName) {
    this.word = word;
    this.usualName = usualName;
  }
}
