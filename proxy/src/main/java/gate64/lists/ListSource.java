package gate64.lists;

import gate64.dns.text.Text;
import gate64.dns.text.Urls;
import gate64.system.Distribution;
import java.io.File;
import java.util.List;

/**
 * Where a list comes from.
 *
 * @param name what clients are told, so it gives away neither a path nor a key
 * @param url without the parts that may hold a key; empty unless the file is a download
 */
public record ListSource(String name, File file, String url) {
  private static final String ENDING = ".download";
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
    File file = new File(folder, name + "." + Long.toHexString(hash | Long.MIN_VALUE) + ENDING);
    String shown = Urls.withoutKeys(Text.before(url, '#'));
    if (parts.size() < 2 || mayBeKey(last)) {
      return new ListSource(parts.size() < 2 ? name.toString() : hostOf(url), file, shown);
    }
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

  /** The path for the status. A download's file is named after the end of its URL. */
  public String shownFile() {
    String fileName = file.getName();
    return !isDownload() || fileName.startsWith(name + ".")
        ? file.getPath()
        : new File(
                file.getParentFile(),
                "*" + fileName.substring(fileName.length() - ENDING.length() - 17))
            .getPath();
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
    boolean hasHash = end > 17 && fileName.lastIndexOf('.', end - 1) == end - 17;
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
}
