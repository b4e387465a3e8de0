package aot;

import com.oracle.svm.core.SubstrateUtil;
import com.oracle.svm.core.annotate.Substitute;
import com.oracle.svm.core.annotate.TargetClass;
import com.oracle.svm.core.heap.ReferenceInternals;
import java.lang.ref.Reference;

/**
 * Since JDK 25.0.5, Reference.get calls a native method that the builder does not know. The
 * package's name sorts before "com", as this must be applied before the builder's own substitution.
 */
@TargetClass(Reference.class)
final class ReferenceGet {
  private ReferenceGet() {}

  @Substitute
  @SuppressWarnings("UnusedMethod") // The builder puts it in the place of the JDK's.
  private Object get0() {
    Reference<?> reference = SubstrateUtil.cast(this, Reference.class);
    return ReferenceInternals.getReferent(reference);
  }
}
