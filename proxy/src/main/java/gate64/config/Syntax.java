package gate64.config;

import gate64.dns.address.Endpoint;
import gate64.dns.address.Nat64Prefix;
import gate64.dns.address.Prefix;
import gate64.dns.domains.BuiltInZones;
import gate64.dns.rules.AddressRule;
import gate64.dns.text.Text;
import gate64.dns.wire.Name;
import gate64.lan.devices.DeviceId;
import gate64.lists.ListSource;
import gate64.resolve.cache.AnswerStore;
import gate64.system.files.TextFile;
import gate64.system.time.Span;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * A kind of value: how to read it, and how to describe it to somebody who got it wrong.
 *
 * @param words those to suggest for a value that comes close
 */
record Syntax<T>(String expected, Function<String, Optional<T>> parser, List<?> words) {
  static final List<String> TRUE = List.of("1", "on", "true", "yes", "enabled");
  static final List<String> FALSE = List.of("0", "off", "false", "no", "disabled");
  static final Syntax<Boolean> FLAG =
      new Syntax<>("1 or 0", Syntax::flag).suggesting(TRUE).suggesting(FALSE);
  static final Syntax<String> AUTO_OR_FLAG =
      new Syntax<>(
          "auto, 1 or 0",
          text ->
              text.equalsIgnoreCase("auto")
                  ? Optional.of("auto")
                  : flag(text).map(isOn -> isOn ? "1" : "0"),
          List.of("auto"));

  static final Syntax<File> PATH = new Syntax<>("a path in UTF-8, on one line", Syntax::path);

  /** A path that, if it is relative, starts at the folder of the owner's file. */
  static final Syntax<File> NEARBY_PATH = new Syntax<>(PATH.expected, PATH.parser);

  static final Syntax<String> URL =
      new Syntax<>(
          "a URL that starts with https:// or http://, in ASCII",
          text -> Optional.of(text).filter(ListSource::isUrl));
  static final Syntax<DeviceId> DEVICE_ID =
      new Syntax<>(
          "a MAC address such as 02:00:00:00:00:21, a host's name, an address or a network",
          DeviceId::parse);
  static final Syntax<Span> SPAN =
      new Syntax<>(
          "days and two different times of 24 hours, such as 'sun-thu 21:00-07:00' or 'sat,sun 22:00-08:00'",
          Span::parse);
  static final Syntax<String> GROUP_NAME = new Syntax<>("a group's name", Optional::of);
  static final int MAX_CACHE_SIZE = maxCacheSize();
  static final Syntax<Integer> CACHE_SIZE =
      number(0, MAX_CACHE_SIZE).adding("a larger cache does not fit in memory");
  static final Syntax<Name> NAME =
      new Syntax<>(
          "a domain name such as example.org, with xn-- labels for other alphabets", Syntax::name);
  // Lists write a domain and all below it with a star.
  static final Syntax<Name> DOMAIN =
      new Syntax<>(NAME.expected, text -> name(text.startsWith("*.") ? text.substring(2) : text));
  static final Syntax<Name> BUILT_IN_ZONE =
      NAME.only("a built-in zone, such as 10.in-addr.arpa or home.arpa", BuiltInZones.ALL::contains)
          .suggesting(BuiltInZones.ALL);
  static final Syntax<Prefix> NETWORK =
      new Syntax<>("a network such as 192.0.2.0/24 or 2001:db8::/32", Prefix::parse);
  static final Syntax<Prefix> IPV4_NETWORK =
      NETWORK.only("an IPv4 network such as 10.0.0.0/8", prefix -> prefix.network().isIpv4());
  static final Syntax<Prefix> IPV6_NETWORK =
      NETWORK.only("an IPv6 network such as 2001:db8::/32", prefix -> !prefix.network().isIpv4());
  static final Syntax<Nat64Prefix> NAT64_PREFIX =
      new Syntax<>(
          "an IPv6 unicast prefix of length 32, 40, 48, 56, 64 or 96, such as 64:ff9b::/96, with zeros in bits 64 to 71 and beyond the length",
          Nat64Prefix::parse);
  static final Syntax<String> DEVICE =
      new Syntax<>(
          "a device name such as br-lan",
          text -> Optional.of(text).filter(Syntax::isDevicePattern));

  static final Syntax<AddressRule> ADDRESS_RULE =
      new Syntax<>(
          "/DOMAIN/ADDRESS, such as /dev.example/192.168.1.5; or /DOMAIN/ for NXDOMAIN; or /DOMAIN/# for 0.0.0.0 and ::",
          AddressRule::parse);
  static final Syntax<Endpoint> ENDPOINT =
      new Syntax<>(
          "ADDRESS[#PORT], such as 127.0.0.1#1053",
          text ->
              Endpoint.parse(text, Endpoint.DNS_PORT).filter(endpoint -> !endpoint.lacksZone()));

  Syntax(String expected, Function<String, Optional<T>> parser) {
    this(expected, parser, List.of());
  }

  Syntax<T> suggesting(List<?> more) {
    List<Object> all = new ArrayList<>(words);
    all.addAll(more);
    return new Syntax<>(expected, parser, all);
  }

  Syntax<T> adding(String remark) {
    return new Syntax<>(expected + "; " + remark, parser, words);
  }

  static <T> Syntax<T> oneOf(List<T> choices) {
    int last = choices.size() - 1;
    return new Syntax<>(
        Text.join(choices.subList(0, last)) + " or " + choices.get(last),
        text -> {
          int index = Text.ofEach(choices).indexOf(text.toLowerCase(Locale.ROOT));
          return index < 0 ? Optional.empty() : Optional.of(choices.get(index));
        },
        choices);
  }

  static Syntax<Endpoint> listener(int defaultPort) {
    return new Syntax<>(
        "ADDRESS[%DEVICE][#PORT], such as 127.0.0.1#6464; a link-local address needs its %DEVICE",
        text -> Endpoint.parse(text, defaultPort).filter(endpoint -> !endpoint.lacksZone()));
  }

  private static Optional<Boolean> flag(String text) {
    String lower = text.toLowerCase(Locale.ROOT);
    return TRUE.contains(lower) || FALSE.contains(lower)
        ? Optional.of(TRUE.contains(lower))
        : Optional.empty();
  }

  /** The cache takes all its memory at the start, and may have a quarter of the machine's. */
  private static int maxCacheSize() {
    long kibibytes = Text.field(TextFile.readOrEmpty(new File("/proc/meminfo")), "MemTotal");
    return (int)
        Math.min(
            500_000,
            kibibytes < 0 ? Long.MAX_VALUE : kibibytes * 1024 / 4 / AnswerStore.BYTES_PER_ENTRY);
  }

  static Syntax<Integer> number(int min, int max) {
    return new Syntax<>(
        "a number from " + min + " to " + max,
        text -> Optional.of((int) Text.number(text, max)).filter(number -> number >= min));
  }

  Syntax<T> only(String narrower, Predicate<T> test) {
    return new Syntax<>(narrower, text -> parser.apply(text).filter(test));
  }

  /** dnsmasq also takes .example.org, and /example.org/ in rebind_domain. */
  private static Optional<Name> name(String text) {
    String bare =
        text.length() > 2 && text.startsWith("/") && text.endsWith("/")
            ? text.substring(1, text.length() - 1)
            : text;
    return Name.parse(bare.startsWith(".") ? bare.substring(1) : bare)
        .filter(name -> !name.isRoot());
  }

  private static Optional<File> path(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      // Typographic quotes are what a word processor makes of the quotes around a path.
      if (c < ' ' || c == '\ufffd' || (i == 0 && c >= '\u2018' && c <= '\u201f')) {
        return Optional.empty();
      }
    }
    return Optional.of(new File(text));
  }

  private static boolean isDevicePattern(String text) {
    return text.equals("*")
        || Endpoint.isDeviceName(text.endsWith("*") ? text.substring(0, text.length() - 1) : text);
  }
}
