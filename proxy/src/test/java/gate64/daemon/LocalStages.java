package gate64.daemon;

import gate64.config.Configuration;
import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.dns.query.Resolver;
import gate64.lan.hosts.LanFiles;
import gate64.lan.hosts.LanHosts;
import gate64.resolve.aliases.Aliases;
import gate64.resolve.dnsmasq.DnsmasqRoute;
import gate64.resolve.local.LocalNames;
import gate64.system.files.FileContent;
import gate64.system.files.FileFormat;
import gate64.system.files.FileSource;
import gate64.system.net.Interfaces;
import gate64.system.time.Clock;
import gate64.testing.Dns;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Gives the fuzzer the stage for local names, without a daemon. */
public final class LocalStages {
  private static final Settings SETTINGS =
      Dns.call(
          () ->
              SettingsReader.parse(
                  new File("fuzz"),
                  "config gate64\noption domain lan\noption domainneeded 1\nlist address '/*x.example/10.0.0.1'"));
  private static final Configuration PLAIN = Configuration.read(SETTINGS, FileSource.unwatched());

  private LocalStages() {}

  public static Resolver above(Resolver next, Clock clock) {
    return above(PLAIN, next, clock);
  }

  /** The same for the set-up of that dnsmasq file. */
  public static void following(File conf, Resolver next, Clock clock, Consumer<Resolver> use) {
    Settings settings =
        Dns.call(
            () ->
                SettingsReader.parse(
                    new File("fuzz"), "config gate64\noption dnsmasq_conf " + conf));
    List<Object> values = new ArrayList<>();
    try {
      use.accept(
          above(Configuration.read(settings, noting(values, FileSource.unwatched())), next, clock));
    } finally {
      for (Object value : values) {
        if (value instanceof FileFormat.Sized sized) {
          sized.free();
        }
      }
    }
  }

  private static FileSource noting(List<Object> values, FileSource files) {
    return new FileSource() {
      @Override
      public <T> FileContent<T> read(File file, FileFormat<T> format) {
        FileContent<T> content = files.read(file, format);
        values.add(content.value());
        return content;
      }

      @Override
      public FileContent<List<File>> list(
          File folder, Predicate<File> wanted, FileFormat<?> format) {
        return files.list(folder, wanted, format);
      }

      @Override
      public FileSource withCopies(File copies) {
        return this;
      }
    };
  }

  private static Resolver above(Configuration configuration, Resolver next, Clock clock) {
    LanHosts hosts = LanFiles.read(List.of(), List.of(), FileSource.unwatched());
    DnsmasqRoute route =
        new DnsmasqRoute(
            configuration.dnsmasq.scope(), configuration.rules, hosts, query -> false, null, next);
    LocalNames names =
        new LocalNames(
            configuration.settings.zones(),
            configuration.rules,
            configuration.recordOwners(),
            hosts,
            new Interfaces(List.of()),
            route.forLocalNames(true, true, 0),
            clock,
            route);
    return new Aliases(configuration.aliases, names);
  }
}
