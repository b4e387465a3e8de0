package gate64.system;

/** The kinds of slow work. Each has a thread of its own, so one that hangs holds up no other. */
public enum Worker {
  /** Reads the configuration, watches files and polls the devices. */
  FILES("files"),
  /** Writes the status file and its kin. */
  STATUS("status"),
  /** Does the arithmetic of TLS handshakes, and touches no disk. */
  TLS("tls"),
  /** Lists the kernel's neighbours, for groups of devices. */
  NEIGHBOURS("neighbours"),
  /** Checks DNSSEC's signatures. dnsjava hands some of that on to Java's common pool. */
  DNSSEC("dnssec"),
  /** Waits for the answers that validate a discovered prefix. */
  DISCOVERY("discovery"),
  /** Reads the CA file. */
  TRUST("trust"),
  /** Reads block lists and other large files, which may take minutes. */
  LISTS("lists");

  final String threadName;

  Worker(String threadName) {
    this.threadName = threadName;
  }
}
