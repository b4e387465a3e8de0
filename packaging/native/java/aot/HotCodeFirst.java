package aot;

import com.oracle.svm.hosted.code.CodeLayoutOptimizationFeature;
import com.oracle.svm.hosted.code.CodeSectionLayouter;
import com.oracle.svm.hosted.meta.HostedMethod;
import java.util.Comparator;

/**
 * Puts the methods of hot-methods.txt side by side. The kernel maps a program 64 KiB at a time, so
 * scattered among the others they would make nearly all of it resident.
 */
// Only an automatic feature can take the place of the builder's own.
@SuppressWarnings("removal")
@com.oracle.svm.core.annotate.AutomaticFeature
public final class HotCodeFirst extends CodeLayoutOptimizationFeature {
  @Override
  protected CodeSectionLayouter createCodeSectionLayoutOptimizer() {
    Comparator<HostedMethod> hotFirst = Comparator.comparing(new HotMethods()::lineOf);
    CodeSectionLayouter byName = super.createCodeSectionLayoutOptimizer();
    return compilations -> byName.layout(compilations).stream().sorted(hotFirst).toList();
  }
}
