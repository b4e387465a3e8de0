package gate64.upstream;

/** How a query travels to a server. A stream is TCP, or TLS if the server has that. */
enum Protocol {
  UDP(false, true),
  UDP_WITHOUT_EDNS(false, false),
  STREAM(true, true),
  STREAM_WITHOUT_EDNS(true, false);

  final boolean overStream;
  final boolean edns;

  Protocol(boolean overStream, boolean edns) {
    this.overStream = overStream;
    this.edns = edns;
  }

  Protocol withoutEdns() {
    return overStream ? STREAM_WITHOUT_EDNS : UDP_WITHOUT_EDNS;
  }
}
