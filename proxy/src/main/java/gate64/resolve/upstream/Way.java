package gate64.resolve.upstream;

/** How a query travels to a server. */
enum Way {
  UDP(false, true, 1),
  UDP_PLAIN(false, false, 2),
  STREAM(true, true, 4),
  STREAM_PLAIN(true, false, 8);

  /** Over TCP, or over TLS if the server has that. */
  final boolean overStream;

  final boolean edns;

  /** For sets of ways. */
  final int bit;

  Way(boolean overStream, boolean edns, int bit) {
    this.overStream = overStream;
    this.edns = edns;
    this.bit = bit;
  }

  Way withoutEdns() {
    return overStream ? STREAM_PLAIN : UDP_PLAIN;
  }
}
