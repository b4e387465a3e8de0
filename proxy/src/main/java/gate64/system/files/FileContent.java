package gate64.system.files;

import org.jspecify.annotations.Nullable;

/**
 * What a file says.
 *
 * @param value from the last version that could be used; null if there is none
 * @param problem why the latest version could not be used, or empty
 * @param isRead false while a file that has just appeared is being read
 */
public record FileContent<T>(
    FileVersion version, @Nullable T value, String problem, boolean isRead) {
  static <T> FileContent<T> unread(FileVersion version) {
    return new FileContent<>(version, null, "", false);
  }

  FileContent<T> refusing(FileVersion next, String reason) {
    return new FileContent<>(value == null ? next : version, value, reason, true);
  }

  @SuppressWarnings("ReferenceEquality") // A parser returns the earlier value to keep it.
  boolean sameAs(FileContent<T> other) {
    return value == other.value
        && problem.equals(other.problem)
        && isRead == other.isRead
        && (value != null || version.sameKindAs(other.version));
  }
}
