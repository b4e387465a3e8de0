package gate64.cli;

import gate64.cli.control.RunningDaemon;
import gate64.config.ConfigException;
import gate64.config.Options;
import gate64.config.Settings;
import gate64.config.SettingsReader;
import gate64.dns.text.Spelling;
import gate64.dns.text.Text;
import java.io.File;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** The options of one command, given as "--name value" or "--name=value". */
final class Arguments {
  private final Map<String, List<String>> given = new HashMap<>();
  private final List<String> operands = new ArrayList<>();

  /** Each known option is spelt "--json", "--config=" if it needs a value, or "--check?". */
  Arguments(List<String> words, String... knownOptions) throws UsageException {
    this(words, 0, knownOptions);
  }

  /** Also takes up to so many words that are no options. After "--" no word is an option. */
  Arguments(List<String> words, int maxOperands, String... knownOptions) throws UsageException {
    boolean optionsEnded = false;
    List<String> known = List.of(knownOptions);
    Deque<String> rest = new ArrayDeque<>(words);
    while (!rest.isEmpty()) {
      String word = rest.remove();
      if (word.equals("--") && !optionsEnded) {
        optionsEnded = true;
        continue;
      }
      boolean isOperand = optionsEnded || !word.startsWith("-");
      if (isOperand && operands.size() < maxOperands) {
        operands.add(word);
        continue;
      }
      String name = Text.before(word, '=');
      boolean needsValue = known.contains(name + "=");
      boolean takesValue = needsValue || known.contains(name + "?");
      if (isOperand || (!takesValue && !known.contains(word))) {
        List<String> names = new ArrayList<>(known);
        names.replaceAll(option -> Text.before(Text.before(option, '='), '?'));
        throw new UsageException(
            (isOperand ? "unexpected argument '" : "unknown option '")
                + word
                + "'"
                + Spelling.hint(name, names));
      }
      String value = name.equals(word) ? "" : word.substring(name.length() + 1);
      if (takesValue && name.equals(word) && !rest.isEmpty() && !rest.element().startsWith("--")) {
        value = rest.remove();
      }
      if (needsValue && value.isEmpty()) {
        throw new UsageException(name + " needs a value");
      }
      given.computeIfAbsent(name, key -> new ArrayList<>()).add(value);
    }
  }

  List<String> operands() {
    return operands;
  }

  boolean has(String name) {
    return given.containsKey(name);
  }

  /** Every value that the option was given, empty ones aside. */
  <T> List<T> all(String name, String expected, Function<String, Optional<T>> parser)
      throws UsageException {
    List<T> values = new ArrayList<>();
    for (String text : given.getOrDefault(name, List.of())) {
      if (!text.isEmpty()) {
        values.add(
            parser
                .apply(text)
                .orElseThrow(
                    () ->
                        new UsageException(
                            "bad " + name + " '" + text + "': expected " + expected)));
      }
    }
    return values;
  }

  <T> Optional<T> one(String name, String expected, Function<String, Optional<T>> parser)
      throws UsageException {
    List<T> values = all(name, expected, parser);
    if (values.size() > 1) {
      throw new UsageException(name + " is given more than once");
    }
    return values.isEmpty() ? Optional.empty() : Optional.of(values.get(0));
  }

  File configFile() throws UsageException {
    return one("--config", "a file", text -> Optional.of(new File(text)))
        .orElse(SettingsReader.DEFAULT_FILE);
  }

  /** For commands that also work where there is no configuration. */
  Settings settingsOrDefaults() throws UsageException, ConfigException {
    File file = configFile();
    return has("--config") || file.canRead()
        ? SettingsReader.read(file)
        : SettingsReader.defaults();
  }

  /** The daemon of the configuration. A broken file is an error only if no daemon runs. */
  RunningDaemon daemon() throws UsageException, ConfigException, IOException {
    if (!has("--config") && SettingsReader.isClosed(configFile())) {
      return new RunningDaemon(SettingsReader.statusFileIn(configFile()));
    }
    try {
      return new RunningDaemon(settingsOrDefaults().get(Options.STATUS_FILE));
    } catch (ConfigException broken) {
      RunningDaemon daemon = new RunningDaemon(SettingsReader.statusFileIn(configFile()));
      if (!daemon.isRunning()) {
        throw broken;
      }
      return daemon;
    }
  }
}
