package gate64.upstream;

import gate64.dns.address.Endpoint;
import gate64.dns.servers.ServerAddress;
import gate64.dns.text.Text;
import gate64.system.files.FileContent;
import gate64.system.files.FileFormat;
import gate64.system.files.FileSource;
import java.io.File;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Reads the servers of a resolv.conf file. */
public final class ResolvConf {
  private static final int MAX_BYTES = 64 * 1024;

  private static final FileFormat<List<ServerAddress>> FORMAT =
      FileFormat.ofText("resolv.conf", FileFormat.Writing.IN_PLACE, MAX_BYTES, ResolvConf::parse);

  private ResolvConf() {}

  /** As in dnsmasq, the newest of the files counts. */
  public static List<ServerAddress> read(List<File> paths, FileSource files) {
    List<ServerAddress> servers = List.of();
    long newest = Long.MIN_VALUE;
    for (File path : paths) {
      FileContent<List<ServerAddress>> content = files.read(path, FORMAT);
      List<ServerAddress> listed = content.value();
      long modified = content.version().stamp().modifiedSeconds();
      if (listed != null && modified > newest) {
        servers = listed;
        newest = modified;
      }
    }
    return servers;
  }

  /** Lines that name no usable server are skipped, as the C library does. */
  public static List<ServerAddress> parse(String text) {
    Set<ServerAddress> servers = new LinkedHashSet<>();
    Text.forEachLine(
        text,
        line -> {
          List<String> words = Text.words(Text.before(line, ';'));
          if (words.size() >= 2 && words.get(0).equalsIgnoreCase("nameserver")) {
            // OpenWrt's own files have no ports, but dnsmasq's syntax for one does no harm.
            String word = words.get(1);
            Endpoint endpoint =
                Endpoint.parse(word, Endpoint.DNS_PORT)
                    .or(() -> Endpoint.parse(Text.before(word, '#'), Endpoint.DNS_PORT))
                    .orElse(null);
            if (endpoint != null && !endpoint.lacksZone()) {
              servers.add(new ServerAddress(endpoint));
            }
          }
        });
    return List.copyOf(servers);
  }
}
