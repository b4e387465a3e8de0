package aot;

import com.oracle.svm.hosted.code.CodeLayoutOptimizationFeature;
import com.oracle.svm.hosted.code.CodeSectionLayouter;
import com.oracle.svm.hosted.meta.HostedMethod;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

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
    Map<String, Integer> lineOf = readHotMethods();
    Comparator<HostedMethod> hotFirst =
        Comparator.comparing(method -> lineOf.getOrDefault(listedName(method), Integer.MAX_VALUE));
    CodeSectionLayouter byName = super.createCodeSectionLayoutOptimizer();
    return compilations -> byName.layout(compilations).stream().sorted(hotFirst).toList();
  }

  /**
   * The method's symbol without its hashes, as list-hot-methods writes it. A constructor is new.
   */
  private static String listedName(HostedMethod method) {
    return method
        .getUniqueShortName()
        .replaceAll("_[A-Za-z0-9]{22}$", "")
        .replaceAll("\\$\\$Lambda[^_]*", "\\$\\$Lambda")
        .replaceAll("^[^_]*$", "$0_new");
  }

  private static Map<String, Integer> readHotMethods() {
    Map<String, Integer> lineOf = new HashMap<>();
    try {
      List<String> lines = Files.readAllLines(Path.of(System.getProperty("aot.hotMethods")));
      for (int line = 0; line < lines.size(); line++) {
        String[] words = lines.get(line).split(" ", -1);
        for (int word = 1; word < words.length; word++) {
          lineOf.putIfAbsent(words[0] + "_" + words[word], line);
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return lineOf;
  }
}
