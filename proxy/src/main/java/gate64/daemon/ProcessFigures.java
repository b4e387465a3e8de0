package gate64.daemon;

import com.grack.nanojson.JsonObject;
import gate64.dns.text.Text;
import gate64.system.Uptime;
import gate64.system.net.KernelTable;
import gate64.system.net.Transport;
import java.io.File;

/** The part of the status that is read from /proc, off the event loop if it goes into the file. */
final class ProcessFigures {
  private static final KernelTable PROCESS = new KernelTable(new File("/proc/self"), "status");
  private static final KernelTable UPTIME = new KernelTable(new File("/proc"), "uptime");

  private ProcessFigures() {}

  static synchronized JsonObject addedTo(JsonObject status) {
    PROCESS.refresh();
    UPTIME.refresh();
    String process = PROCESS.text();
    Runtime runtime = Runtime.getRuntime();
    JsonObject memory = new JsonObject();
    memory.put("resident_kib", Text.field(process, "VmRSS"));
    memory.put("anonymous_kib", Text.field(process, "RssAnon"));
    memory.put("peak_kib", Text.field(process, "VmHWM"));
    memory.put("heap_kib", (runtime.totalMemory() - runtime.freeMemory()) / 1024);
    memory.put("buffers_kib", Transport.ALLOCATOR.pinnedDirectMemory() / 1024);
    status.put("pid", Text.field(process, "Pid"));
    status.put("updated_uptime", Uptime.secondsIn(UPTIME.text()));
    status.put("memory", memory);
    return status;
  }
}
