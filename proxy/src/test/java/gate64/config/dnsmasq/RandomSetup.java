package gate64.config.dnsmasq;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;

/** A seeded configuration for dnsmasq, over so few names that its lines meet. */
final class RandomSetup {
  private static final List<String> DOMAINS =
      List.of(
          "a.example",
          "b.a.example",
          "ab.example",
          "b.example",
          "lan",
          "x.lan",
          "nx.example",
          "nx.a.example",
          "private.a.example",
          "private.example");
  private static final List<String> HOSTS =
      List.of("nas", "tv", "nx", "nas.lan", "c.b.a.example", "b.example", "nx.b.example");
  private static final List<String> ADDRESSES =
      List.of("192.168.1.2", "192.168.2.3", "8.8.4.4", "127.0.0.9", "fd00::2", "2001:4860::99");
  private static final List<String> FLAGS =
      List.of(
          "domain-needed",
          "expand-hosts",
          "domain=lan",
          "domain=x.lan,192.168.2.0/24",
          "stop-dns-rebind",
          "localise-queries",
          "local-ttl=5");

  private final Random random;
  private final boolean handsOver;
  private final List<String> lines =
      new ArrayList<>(
          List.of(
              "no-resolv",
              "no-hosts",
              "bogus-priv",
              "cache-size=0",
              "server=@SERVER1@",
              "addn-hosts=@HERE@/hosts"));
  // dnsmasq takes either of two servers, and refuses a second alias for a name.
  private final Set<String> taken = new HashSet<>();

  RandomSetup(int seed) {
    random = new Random(seed * 7919L);
    handsOver = seed % 3 == 2;
  }

  Map<String, String> files() {
    FLAGS.stream().filter(flag -> random.nextBoolean()).forEach(lines::add);
    for (int i = 4 + random.nextInt(10); i > 0; i--) {
      lines.add(handsOver && i % 3 == 0 ? handedOver() : doneHere());
    }
    StringBuilder hosts = new StringBuilder();
    for (int i = random.nextInt(5); i > 0; i--) {
      hosts.append(pick(ADDRESSES)).append(' ').append(pick(HOSTS)).append('\n');
    }
    List<String> names =
        new ArrayList<>(
            List.of(
                "example",
                "plain",
                "alias.lan",
                "alias.example",
                "tv.lan",
                "tv.x.lan",
                "nas.x.lan",
                "_sip._tcp.lan",
                "_tcp.lan",
                "10-0-0-7.made.example",
                "10.0.0.7",
                "192.168.3.1",
                "8.8.8.8"));
    Stream.of(DOMAINS, HOSTS, ADDRESSES).forEach(names::addAll);
    DOMAINS.forEach(domain -> names.add("w." + domain));
    Map<String, String> files =
        new HashMap<>(
            Map.of(
                "dnsmasq.conf",
                String.join("\n", lines),
                "hosts",
                hosts.toString(),
                "names",
                String.join(" ", names)));
    if (handsOver) {
      files.put("handover", "");
    }
    return files;
  }

  private String doneHere() {
    String domain = pick(DOMAINS);
    String server = pick(List.of("@SERVER2@", "@SERVER3@"));
    return switch (random.nextInt(12)) {
      case 0 -> "local=/" + domain + "/" + pick(DOMAINS) + "/";
      case 1 -> "address=/" + domain + "/";
      case 2 -> once("server " + domain, "server=/" + domain + "/" + server);
      case 3 -> once("server " + domain, "server=/" + domain + "/#");
      case 4 ->
          once(
              "address " + domain,
              "address = \"/." + domain + "/" + pick(ADDRESSES) + "\" # a comment");
      case 5 -> once("address " + domain, "address=/" + domain + "/#");
      case 6 -> "host-record=" + pick(HOSTS) + "," + pick(ADDRESSES);
      case 7 -> {
        String alias = pick(List.of("alias.lan", "alias.example"));
        yield once(alias, "cname=" + alias + "," + pick(random.nextBoolean() ? HOSTS : DOMAINS));
      }
      case 8 -> "rebind-domain-ok=/" + domain + "/";
      case 9 ->
          once(
              "reverse",
              "rev-server="
                  + pick(List.of("192.168.2.0/23", "192.0.0.0/8", "8.8.0.0/16", "fd00::/9"))
                  + ","
                  + server);
      case 10 -> once("wildcard", "server=/*." + domain + "/" + server);
      default -> once("plain", "server=//" + server);
    };
  }

  private String handedOver() {
    return switch (random.nextInt(8)) {
      case 0 -> "mx-host=" + pick(DOMAINS) + ",mail.lan,5";
      case 1 -> "txt-record=" + pick(HOSTS) + ",\"a, b\"";
      case 2 -> "srv-host=_sip._tcp.lan,nas.lan,5060";
      case 3 -> "ptr-record=1.3.168.192.in-addr.arpa,printer.lan";
      case 4 -> once("filter", "filter-AAAA");
      case 5 -> once("made", "synth-domain=made.example,10.0.0.0/24");
      case 6 -> once("script", "conf-script=\"echo address=/w." + pick(DOMAINS) + "/192.168.7.7\"");
      default -> once("alias", "alias=93.184.216.1,93.184.216.77");
    };
  }

  private String once(String key, String line) {
    return taken.add(key) ? line : "";
  }

  private String pick(List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
