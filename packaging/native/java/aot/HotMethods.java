package aot;

import com.oracle.svm.hosted.meta.HostedMethod;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The methods of hot-methods.txt. */
final class HotMethods {
  private final Map<String, Integer> lineOf = new HashMap<>();
  private final int endOfCachedQuery;

  HotMethods() {
    List<String> lines;
    try {
      lines = Files.readAllLines(Path.of(System.getProperty("aot.hotMethods")));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    for (int line = 0; line < lines.size(); line++) {
      String[] words = lines.get(line).split(" ", -1);
      for (int word = 1; word < words.length; word++) {
        lineOf.putIfAbsent(words[0] + "_" + words[word], line);
      }
    }
    endOfCachedQuery = lines.indexOf("#forwarded-query");
  }

  /** A method that is not listed comes last. */
  int lineOf(HostedMethod method) {
    return lineOf.getOrDefault(listedName(method), Integer.MAX_VALUE);
  }

  boolean servesCachedQueries(HostedMethod method) {
    return lineOf(method) < endOfCachedQuery;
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
}
