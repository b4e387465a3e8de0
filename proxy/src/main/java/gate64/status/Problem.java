package gate64.status;

import com.grack.nanojson.JsonObject;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Something that is wrong, and what the owner can do about it. It is made where the fault is known.
 * The log, the status, the doctor and the metrics show it as it is.
 *
 * @param check the part of the set-up that it concerns, such as "upstream"
 * @param setting the configured value that it is about, or empty. It may hold a key, and serves
 *     only to find the line in the owner's file.
 */
public record Problem(String check, Severity severity, String text, String cure, String setting) {
  /** Only a failure makes the doctor fail. */
  public enum Severity {
    WARNING,
    FAILURE
  }

  public static Problem warning(String check, String text, String cure) {
    return new Problem(check, Severity.WARNING, text, cure, "");
  }

  public static Problem failure(String check, String text, String cure) {
    return new Problem(check, Severity.FAILURE, text, cure, "");
  }

  public Problem about(Object configuredValue) {
    return new Problem(check, severity, text, cure, configuredValue.toString());
  }

  public Problem withText(String otherText) {
    return new Problem(check, severity, otherText, cure, setting);
  }

  public Problem curedBy(String otherCure) {
    return new Problem(check, severity, text, otherCure, setting);
  }

  public boolean isFailure() {
    return severity == Severity.FAILURE;
  }

  public static List<String> textsOf(List<Problem> problems) {
    List<String> texts = new ArrayList<>();
    problems.forEach(problem -> texts.add(problem.text));
    return texts;
  }

  /** An entry of the status key "problems". */
  public JsonObject toJson() {
    JsonObject entry = new JsonObject();
    entry.put("check", check);
    entry.put("severity", isFailure() ? "failure" : "warning");
    entry.put("text", text);
    entry.put("cure", cure);
    return entry;
  }

  public static Problem of(JsonValue entry) {
    return new Problem(
        entry.get("check").text(),
        entry.get("severity").text().equals("failure") ? Severity.FAILURE : Severity.WARNING,
        entry.get("text").text(),
        entry.get("cure").text(),
        "");
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Problem that && text.equals(that.text);
  }

  @Override
  public int hashCode() {
    return text.hashCode();
  }

  @Override
  public String toString() {
    return text + "; " + cure;
  }
}
