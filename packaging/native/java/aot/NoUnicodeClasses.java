package aot;

import com.oracle.svm.core.annotate.Alias;
import com.oracle.svm.core.annotate.RecomputeFieldValue;
import com.oracle.svm.core.annotate.TargetClass;
import java.util.Map;

/** gate64 refuses \p before re2j sees it, so the image needs none of Unicode's classes. */
@TargetClass(className = "com.google.re2j.UnicodeTables")
@SuppressWarnings({
  "NullAway.Init",
  "UnusedVariable",
  "NonFinalStaticField"
}) // They name re2j's fields.
final class NoUnicodeClasses {
  @Alias
  @RecomputeFieldValue(kind = RecomputeFieldValue.Kind.Reset)
  private static Map<String, int[][]> CATEGORIES;

  @Alias
  @RecomputeFieldValue(kind = RecomputeFieldValue.Kind.Reset)
  private static Map<String, int[][]> SCRIPTS;

  private NoUnicodeClasses() {}
}
