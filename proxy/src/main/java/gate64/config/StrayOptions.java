package gate64.config;

import gate64.dns.servers.ServerAddress;
import gate64.dns.text.Spelling;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Deals with the options that stand in a wrong section, or whose name is mistyped. */
final class StrayOptions {
  /** The name of a section that holds a moved option. No section of a file can have it. */
  static final String MOVED = "(moved)";

  private StrayOptions() {}

  /** The section types that have an option of this name. */
  static List<SectionType> homesOf(String name) {
    List<SectionType> homes = new ArrayList<>(1);
    for (SectionType type : SectionType.values()) {
      for (Option<?> option : Options.of(type)) {
        if (option.name.equals(name)) {
          homes.add(type);
        }
      }
    }
    return homes;
  }

  /**
   * A line that is appended to the file lands in its last section. Where only one section can be
   * meant, the option moves there.
   */
  static List<UciSection> rehome(List<UciSection> sections, Diagnostics diagnostics) {
    List<UciSection> placed = new ArrayList<>();
    for (UciSection section : sections) {
      UciSection rest =
          new UciSection(
              section.type(),
              section.name(),
              section.line(),
              new LinkedHashMap<>(section.options()));
      placed.add(rest);
      section
          .options()
          .forEach(
              (name, values) -> {
                UciSection moved = movedHome(section, name, values);
                if (moved != null) {
                  diagnostics.warn(
                      moved.line(),
                      name
                          + " stands in a "
                          + section.type()
                          + " section; it is obeyed, but belongs under config "
                          + moved.type());
                  rest.options().remove(name);
                  placed.add(moved);
                }
              });
    }
    return placed;
  }

  private static @Nullable UciSection movedHome(
      UciSection section, String name, List<UciSection.Value> values) {
    List<SectionType> homes = homesOf(name);
    // Outside a group, the networks to serve and safe search are everyone's.
    if (!section.type().equals(SectionType.GROUP.word)
        && List.of(Options.INTERFACE.name, Options.SAFE_SEARCH.name).contains(name)) {
      homes.remove(SectionType.GROUP);
    }
    if (homes.size() != 1
        || homes.get(0).usualName.isEmpty()
        || homes.get(0).word.equals(section.type())
        || !isKnown(section)) {
      return null;
    }
    UciSection moved =
        new UciSection(
            homes.get(0).word, MOVED, values.get(values.size() - 1).line(), Map.of(name, values));
    // A value that does not fit was meant otherwise. But a mistyped server must not be passed over.
    Diagnostics trial = new Diagnostics("");
    boolean fits =
        !new SectionReader(homes.get(0), List.of(moved), null, trial).diagnostics.hasErrors();
    return fits || name.equals(Options.SERVER.name) ? moved : null;
  }

  private static boolean isKnown(UciSection section) {
    for (SectionType type : SectionType.values()) {
      if (type.word.equals(section.type())) {
        return true;
      }
    }
    return false;
  }

  /**
   * An unknown name is only a warning, unless ignoring it would cost the encryption, or all DNS.
   */
  static void refuseLostServers(
      List<UciSection> sections, SectionReader main, Diagnostics diagnostics) {
    List<ServerAddress> defaults = main.get(Options.SERVER).defaults();
    boolean isEncrypted = !defaults.isEmpty() && defaults.get(0).isEncrypted();
    boolean hasNone =
        defaults.isEmpty()
            && main.get(Options.NORESOLV)
            && main.get(Options.DNSMASQ_CONF).isEmpty();
    for (UciSection section : sections) {
      section
          .options()
          .forEach(
              (name, values) -> {
                for (UciSection.Value value :
                    isLostServer(section, name) ? values : List.<UciSection.Value>of()) {
                  if (hasNone || (!isEncrypted && value.text().contains("://"))) {
                    diagnostics.error(
                        value.line(),
                        "this is no 'list server' under config gate64, so "
                            + (hasNone
                                ? "gate64 would have no upstream server"
                                : "names would leave in clear text"));
                  }
                }
              });
    }
  }

  /** A name such as server_old is how a line is put aside, and no typo. */
  private static boolean isLostServer(UciSection section, String name) {
    String server = Options.SERVER.name;
    return name.equals(server)
        ? !isKnown(section)
            && !Spelling.hint(section.type(), List.of(SectionType.MAIN.word)).isEmpty()
        : !name.contains("_")
            && homesOf(name).isEmpty()
            && !Spelling.hint(name, List.of(server)).isEmpty();
  }
}
