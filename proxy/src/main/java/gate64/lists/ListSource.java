package gate64.lists;

import gate64.dns.text.Text;
import gate64.dns.text.Urls;
import gate64.system.Distribution;
import gate64.system.files.TextFile;
import java.io.File;
import java.util.List;
import java.util.Objects;

/**
 * Where a list comes from.
 *
 * @param name what clients are told, so it gives away neither a path nor a key
 * @param url without the parts that may hold a key; empty unless the file is a download
 */
public record ListSource(String name, File file, String url) {
  private static final String ENDING = ".download";
  private static final String NAMELESS = "list";
  private static final int HASH_LENGTH = 17;
  private static final int MAX_NAME = 60;
  private static final int LONGEST_WORD = 15;

  static ListSource of(File file) {
    return new ListSource(file.getName(), file, "");
  }

  /** Two URLs may end alike, so the file's name also holds a hash (FNV-1a) of the whole. */
  public static ListSource downloaded(String url, File folder) {
    long hash = 0xcbf29ce484222325L;
    for (int i = 0; i < url.length(); i++) {
      hash = (hash ^ url.charAt(i)) * 0x100000001b3L;
    }
    int host = url.indexOf("//") + 2;
    String rest = url.substring(host);
    rest = rest.substring(Text.before(rest, '/').lastIndexOf('@') + 1);
    List<String> parts = Text.split(Text.before(Text.before(rest, '?'), '#'), '/');
    parts.removeIf(String::isEmpty);
    String last = parts.isEmpty() ? "list" : parts.get(parts.size() - 1);
    StringBuilder name = new StringBuilder();
    for (int i = 0; i < Math.min(last.length(), MAX_NAME); i++) {
      char c = last.charAt(i);
      name.append(Character.isLetterOrDigit(c) || (i > 0 && (c == '.' || c == '-')) ? c : '_');
    }
    String ending = "." + Long.toHexString(hash | Long.MIN_VALUE) + ENDING;
    String shown = Urls.withoutKeys(Text.before(url, '#'));
    if (parts.size() < 2) {
      return new ListSource(name.toString(), new File(folder, name + ending), shown);
    }
    if (mayBeKey(last)) {
      // Anyone may list the folder. Up to 0.4.0 such a file was named after the key too.
      File old = new File(folder, name + ending);
      File file = new File(folder, NAMELESS + ending);
      return new ListSource(hostOf(url), old.exists() && !file.exists() ? old : file, shown);
    }
    File file = new File(folder, name + ending);
    // The last part is the list's name, by which the owner knows it.
    String start = parts.size() > 2 ? shown + "/" : shown.substring(0, shown.lastIndexOf('/') + 1);
    return new ListSource(name.toString(), file, start + last);
  }

  /** A list's name is made of words, and perhaps a short number. */
  private static boolean mayBeKey(String text) {
    int run = 0;
    int digits = 0;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      run = Character.isLetterOrDigit(c) ? run + 1 : 0;
      digits += Character.isDigit(c) ? 1 : 0;
      if (run > LONGEST_WORD || digits > 2 || "=;".indexOf(c) >= 0) {
        return true;
      }
    }
    return false;
  }

  public static String hostOf(String url) {
    String authority =
        Text.before(Text.before(Text.before(url.substring(url.indexOf("//") + 2), '/'), '?'), '#');
    return Text.before(authority.substring(authority.lastIndexOf('@') + 1), ':');
  }

  /** The path for the status. A pattern stands for a file whose name may hold a key. */
  public String shownFile() {
    return !isDownload() || file.getName().startsWith(name + ".")
        ? file.getPath()
        : new File(file.getParentFile(), "*" + hashAndEnding()).getPath();
  }

  private String hashAndEnding() {
    return file.getName().substring(file.getName().length() - ENDING.length() - HASH_LENGTH);
  }

  /** Takes the key out of the names of the files that an earlier release has made for this list. */
  public void renameOldFiles() {
    if (shownFile().equals(file.getPath())) {
      return;
    }
    File renamed = new File(file.getParentFile(), NAMELESS + hashAndEnding());
    if (file.exists() && !file.renameTo(renamed)) {
      return;
    }
    for (File other :
        Objects.requireNonNullElse(
            TextFile.list(renamed.getAbsoluteFile().getParentFile()), List.<File>of())) {
      if (other.getName().contains(hashAndEnding())
          && !other.getName().contains(renamed.getName())) {
        other.delete();
      }
    }
  }

  /** No tool can take such a text for an option or a local file. */
  public static boolean isUrl(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) <= ' ' || text.charAt(i) > '~') {
        return false;
      }
    }
    int host = text.startsWith("https://") ? 8 : text.startsWith("http://") ? 7 : text.length();
    return host < text.length() && "/?#".indexOf(text.charAt(host)) < 0;
  }

  /** Whether update-lists made a file of this name: a download, or a hidden one beside it. */
  public static boolean isFromDownload(String fileName) {
    int end = fileName.lastIndexOf(ENDING);
    boolean hasHash = end > HASH_LENGTH && fileName.lastIndexOf('.', end - 1) == end - HASH_LENGTH;
    return hasHash && (fileName.startsWith(".") || fileName.endsWith(ENDING));
  }

  boolean isDownload() {
    return !url.isEmpty();
  }

  /** The usual cure for whatever is wrong with the list. */
  String cure() {
    return isDownload()
        ? "run: " + Distribution.updateListsCommand()
        : "correct the file, or the option that names it; see: ls -l " + file;
  }

  public String describe(String news) {
    return "block list " + this + ": " + news;
  }

  @Override
  public String toString() {
    return isDownload() ? url : file.getPath();
  }

  public File hiddenFile(String ending) {
    return new File(file.getParentFile(), "." + file.getName() + "." + ending);
  }

  /** Where update-lists tells the daemon why the last download failed. */
  public File problemFile() {
    return hiddenFile("problem");
  }

  public File validatorsFile() {
    return hiddenFile("validators");
  }
}
