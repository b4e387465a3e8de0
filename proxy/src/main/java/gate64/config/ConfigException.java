package gate64.config;

import gate64.status.Problem;
import java.util.List;

/** A configuration that cannot be used. Each problem names its file and line. */
public final class ConfigException extends Exception {
  private static final long serialVersionUID = 1;

  private final transient List<Problem> errors;
  private final transient List<Problem> warnings;

  ConfigException(List<Problem> errors, List<Problem> warnings) {
    super(String.join("\n", Problem.textsOf(errors)));
    this.errors = List.copyOf(errors);
    this.warnings = List.copyOf(warnings);
  }

  /** For errors in a file that the settings name. */
  public static void throwIfAny(List<Problem> errors, Settings settings) throws ConfigException {
    if (!errors.isEmpty()) {
      throw new ConfigException(errors.stream().map(settings::locate).toList(), List.of());
    }
  }

  public List<Problem> errors() {
    return errors;
  }

  /** A warning often explains an error, as when a # has cut a value short. */
  public List<Problem> warnings() {
    return warnings;
  }
}
