package gate64.config.dnsmasq;

import gate64.dns.text.Text;
import gate64.system.files.FollowedPath;
import gate64.system.files.LineReader;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads dnsmasq's file and all that it includes, and tells when any of that has changed. */
final class ConfFiles {
  private static final int MAX_DEPTH = 16;
  private static final int MAX_FILES = 512;
  private static final long MAX_BYTES = 256L * 1024 * 1024;

  private final @Nullable File copies;
  private final DnsmasqSetup setup;
  private final List<FollowedPath> followed = new ArrayList<>();
  private final Set<String> seen = new HashSet<>();
  private long bytes;
  private int depth;
  private boolean shrunk;
  private boolean worthAnotherTry;

  ConfFiles(@Nullable File copies, DnsmasqSetup setup) {
    this.copies = copies;
    this.setup = setup;
  }

  void readMain(File file) {
    ConfLine origin = new ConfLine(file, 0, "dnsmasq_conf", "", List.of());
    read(origin, file, false);
    if (followed.get(0).isAbsent()) {
      setup.handover.everything(origin);
    }
  }

  void includeFile(ConfLine line) {
    if (!line.value().isEmpty()) {
      read(line, new File(line.value()), false);
    }
  }

  void includeServers(ConfLine line) {
    read(line, new File(line.value()), true);
  }

  /** DIR,*.a,.b takes the names that end in .a, and none that end in .b. */
  void includeFolder(ConfLine line) {
    FollowedPath folder = follow(line, new File(line.field(0)));
    List<File> files = folder == null ? List.of() : folder.list();
    if (folder != null && files == null) {
      cannotRead(line, folder, line.field(0) + " cannot be listed");
    }
    for (File file : files == null ? List.<File>of() : files) {
      if (hasWantedEnding(file.getName(), line.fields().subList(1, line.fields().size()))) {
        read(line, file, false);
      }
    }
  }

  private static boolean hasWantedEnding(String name, List<String> endings) {
    boolean anyRequired = false;
    boolean hasRequired = false;
    for (String word : endings) {
      boolean required = word.startsWith("*");
      String ending = required ? word.substring(1) : word;
      boolean ends = !ending.isEmpty() && name.length() > ending.length() && name.endsWith(ending);
      if (ends && !required) {
        return false;
      }
      anyRequired |= required && !ending.isEmpty();
      hasRequired |= ends;
    }
    return hasRequired || !anyRequired;
  }

  private @Nullable FollowedPath follow(ConfLine origin, File file) {
    if (followed.size() == MAX_FILES || depth == MAX_DEPTH) {
      setup.handover.unreadable(
          origin, "the includes pass the limit of " + MAX_FILES + " files, " + MAX_DEPTH + " deep");
      return null;
    }
    FollowedPath path = new FollowedPath(file, copies);
    followed.add(path);
    return path;
  }

  private void read(ConfLine origin, File file, boolean serversOnly) {
    FollowedPath path = seen.add(identity(file)) ? follow(origin, file) : null;
    boolean passedOver =
        path == null
            || (serversOnly && path.isAbsent())
            || (origin.number() > 0 && path.stamp().exists() && !path.stamp().isFile());
    if (path == null || passedOver) {
      return;
    }
    bytes += path.stamp().size();
    if (bytes > MAX_BYTES) {
      setup.handover.unreadable(
          origin, "the files pass the limit of " + (MAX_BYTES >> 20) + " MiB");
      return;
    }
    depth++;
    try (LineReader lines = LineReader.open(path.source(), MAX_BYTES)) {
      for (String text; (text = lines.next()) != null; ) {
        ConfLine line = ConfLine.parse(file, lines.lineNumber(), text);
        if (line != null && (!serversOnly || Directives.mayStandInServersFile(line))) {
          Directives.apply(line, setup, this);
        }
      }
    } catch (IOException e) {
      worthAnotherTry |= path.failedForNow(e);
      cannotRead(origin, path, "cannot read " + Text.reason(e));
    } finally {
      depth--;
    }
  }

  /** dnsmasq reads each file once, under whatever name. */
  private static String identity(File file) {
    try {
      return file.getCanonicalPath();
    } catch (IOException e) {
      return file.getPath();
    }
  }

  private void cannotRead(ConfLine origin, FollowedPath path, String reason) {
    if (path.isAbsent()) {
      setup.findings.lost(origin, reason);
    } else {
      setup.handover.unreadable(origin, reason);
    }
  }

  boolean haveChanged() {
    boolean changed = worthAnotherTry;
    shrunk = false;
    for (FollowedPath path : followed) {
      long size = path.stamp().size();
      changed |= path.hasChanged();
      shrunk |= path.stamp().size() < size;
    }
    return changed;
  }

  /** Whether the last look found a file cut or gone, as when its writer is halfway. */
  boolean haveShrunk() {
    return shrunk;
  }

  boolean mainIsAbsent() {
    return followed.get(0).isAbsent();
  }
}
