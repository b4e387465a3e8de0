package gate64.status.activity;

import com.grack.nanojson.JsonAppendableWriter;
import com.grack.nanojson.JsonObject;
import com.grack.nanojson.JsonWriter;
import com.grack.nanojson.JsonWriterException;
import gate64.status.StatusFile;
import gate64.system.net.Sockets;
import gate64.system.time.Clock;
import java.io.DataOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.util.ArrayDeque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The last queries as JSON, in a file that only its owner can read. One worker thread uses it. */
final class QueryFile {
  // A thousand usual entries take 230 KiB; one with an odd name may take ten times its share.
  static final int MAX_BYTES = 384 * 1024;
  // For what the writer holds back, one more entry, and the top lists.
  private static final int RESERVED_BYTES = 48 * 1024;

  private final Clock clock;
  // Newest first.
  private final ArrayDeque<KeptQuery> entries = new ArrayDeque<>();
  private long lastId;
  private JsonObject topLists = new JsonObject();
  private long clockOffset;
  private @Nullable File file;
  // That of the file as it stands; -1 if it is out of date.
  private int writtenLimit = -1;

  QueryFile(Clock clock) {
    this.clock = clock;
  }

  /**
   * Adds queries, the oldest first, and writes the file beside that status file. A limit of 0
   * removes the file, be it one that a killed daemon has left.
   */
  void update(File statusFile, List<KeptQuery> queries, JsonObject latestTopLists, int limit)
      throws IOException {
    File target = StatusFile.queriesBeside(statusFile);
    if (queries.isEmpty()
        && latestTopLists.equals(topLists)
        && limit == writtenLimit
        && target.equals(file)
        && (limit == 0 || target.exists())) {
      return;
    }
    if (file != null && !file.equals(target)) {
      remove(file);
    }
    file = target;
    topLists = latestTopLists;
    writtenLimit = -1;
    followWallClock();
    queries.forEach(entries::addFirst);
    lastId += queries.size();
    while (entries.size() > limit) {
      entries.removeLast();
    }
    if (limit == 0) {
      remove(target);
    } else {
      StatusFile.replace(target, true, this::writeTo);
    }
    writtenLimit = limit;
  }

  /**
   * The wall clock gives whole seconds, so the highest offset is the truest, until it is set back.
   */
  private void followWallClock() {
    long offset = 1000 * clock.epochSeconds() - clock.millis();
    if (offset > clockOffset || offset <= clockOffset - 1000) {
      clockOffset = offset;
    }
  }

  private void writeTo(OutputStream file) throws IOException {
    DataOutputStream counted = new DataOutputStream(file);
    try {
      JsonAppendableWriter json = JsonWriter.on(counted).object().array("queries");
      long id = lastId;
      for (KeptQuery entry : entries) {
        if (counted.size() < MAX_BYTES - RESERVED_BYTES) {
          entry.writeTo(json, id--, clockOffset);
        }
      }
      json.end();
      topLists.forEach(json::value);
      json.end().done();
    } catch (JsonWriterException e) {
      throw new IOException(Sockets.reason(e), e);
    }
  }

  private static void remove(File target) throws IOException {
    Files.deleteIfExists(StatusFile.draftOf(target).toPath());
    Files.deleteIfExists(target.toPath());
  }
}
