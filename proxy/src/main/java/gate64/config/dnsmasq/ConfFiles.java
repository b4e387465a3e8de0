package gate64.config.dnsmasq;

import gate64.system.files.FileContent;
import gate64.system.files.FileSource;
import gate64.system.files.FileVersion;
import java.io.File;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/** Applies dnsmasq's main file to a set-up, with each included file in its place. */
final class ConfFiles {
  private static final int MAX_DEPTH = 16;
  private static final int MAX_FILES = 512;

  private final FileSource source;
  private final DnsmasqSetup setup;
  private final Set<String> seen = new HashSet<>();
  private int files;
  private long bytes;
  private int depth;

  ConfFiles(FileSource source, DnsmasqSetup setup) {
    this.source = source;
    this.setup = setup;
  }

  void readMain(File file) {
    ConfLine origin = ConfLine.origin(file);
    seen.add(identity(file));
    files++;
    FileContent<ConfFile> content = source.read(file, ConfFile.MAIN);
    apply(origin, content, false);
    // An empty main file is one that its writer has yet to fill.
    setup.isWhole &= content.version().stamp().size() != 0;
    if (content.value() == null && content.version().isAbsent()) {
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
    if (!hasRoom(line)) {
      return;
    }
    List<String> endings = line.fields().subList(1, line.fields().size());
    FileContent<List<File>> folder =
        source.list(
            new File(line.field(0)),
            file -> hasWantedEnding(file.getName(), endings),
            ConfFile.INCLUDED);
    if (folder.value() == null || !folder.problem().isEmpty()) {
      setup.isWhole = false;
      cannotRead(line, folder, line.field(0) + " cannot be listed");
    }
    for (File file : Objects.requireNonNullElse(folder.value(), List.<File>of())) {
      read(line, file, false);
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

  private boolean hasRoom(ConfLine origin) {
    if (files == MAX_FILES || depth == MAX_DEPTH) {
      setup.isWhole = false;
      setup.handover.unreadable(
          origin, "the includes pass the limit of " + MAX_FILES + " files, " + MAX_DEPTH + " deep");
      return false;
    }
    files++;
    return true;
  }

  private void read(ConfLine origin, File file, boolean serversOnly) {
    if (!seen.add(identity(file)) || !hasRoom(origin)) {
      return;
    }
    FileContent<ConfFile> content = source.read(file, ConfFile.INCLUDED);
    if (!(serversOnly && content.version().isAbsent())) {
      apply(origin, content, serversOnly);
    }
  }

  private void apply(ConfLine origin, FileContent<ConfFile> content, boolean serversOnly) {
    FileVersion version = content.version();
    bytes += version.stamp().size();
    ConfFile file = content.value();
    setup.isWhole &=
        serversOnly
            || (file != null && file.isWhole() && bytes <= ConfFile.MAX_BYTES)
            || isDevice(version);
    if (bytes > ConfFile.MAX_BYTES) {
      setup.handover.unreadable(
          origin, "the files pass the limit of " + (ConfFile.MAX_BYTES >> 20) + " MiB");
      return;
    }
    if (!content.problem().isEmpty()) {
      cannotRead(origin, content, "cannot read " + content.problem());
    } else if (!version.stamp().exists()) {
      String cause = version.isAbsent() ? "No such file or directory" : "Permission denied";
      cannotRead(origin, content, "cannot read " + version.path() + " (" + cause + ")");
    }
    if (file != null) {
      applyLines(file, serversOnly);
    }
  }

  /** conf-file=/dev/null is the usual way to include nothing. */
  private static boolean isDevice(FileVersion version) {
    return version.isReadable() && !version.stamp().isFile();
  }

  private void applyLines(ConfFile file, boolean serversOnly) {
    // The main file is the owner's, whatever it holds.
    boolean isBlockList = depth++ > 0 && file.blockedDomains() > 0;
    if (isBlockList) {
      setup.blockLists.put(file.path(), file.blockedDomains());
    }
    file.forEach(
        line -> {
          if (!serversOnly || Directives.mayStandInServersFile(line)) {
            Directives.apply(line, setup, this);
          }
        });
    depth--;
    ConfLine overLimit = file.firstOverLimit();
    if (overLimit != null) {
      setup.handover.unreadable(overLimit, "more rules than gate64 can hold");
    }
    ConfLine cut = file.cutLine();
    if (cut != null) {
      setup.findings.lost(
          cut, "not used: the file ends in the middle of this line; if it is whole, add a newline");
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

  private void cannotRead(ConfLine origin, FileContent<?> content, String reason) {
    if (content.version().isAbsent()) {
      setup.findings.lost(origin, reason);
    } else {
      setup.handover.unreadable(origin, reason);
    }
  }
}
