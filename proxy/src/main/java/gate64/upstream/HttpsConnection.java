package gate64.upstream;

import gate64.dns.address.Endpoint;
import gate64.dns.servers.ServerAddress;
import gate64.system.Platform;
import gate64.system.net.Transport;
import gate64.upstream.tls.StreamFailure;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.netty.handler.codec.http2.Http2ConnectionHandlerBuilder;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2EventAdapter;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2Stream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** DNS over HTTPS (RFC 8484): one POST for each query, on a stream of its own of HTTP/2. */
final class HttpsConnection extends StreamConnection {
  private static final int MAX_STREAMS = 256;
  private static final int MAX_HEADER_BYTES = 8192;
  private static final int MAX_ARRIVING_BYTES = 256 * 1024;

  private final ServerAddress server;
  private final Http2ConnectionHandler http;
  private final Map<Integer, HttpsResponse> responses = new HashMap<>();
  // It falls when the server refuses a stream, and rises again with each answer.
  private int streamLimit = MAX_STREAMS;
  private int streamsUntilSettings;
  private int arrivingBytes;

  private HttpsConnection(
      ServerAddress server,
      StreamClient client,
      Endpoint endpoint,
      InetSocketAddress address,
      Platform platform)
      throws IOException {
    super(client, endpoint, address, platform);
    this.server = server;
    Events events = new Events();
    http =
        new Http2ConnectionHandlerBuilder()
            .server(false)
            .initialSettings(
                new Http2Settings().pushEnabled(false).maxHeaderListSize(MAX_HEADER_BYTES))
            .gracefulShutdownTimeoutMillis(0)
            .frameListener(events)
            .build();
    http.connection().addListener(events);
    streamsUntilSettings = client.streamsBeforeSettings();
  }

  /** Not before the handshake has ended, or Netty would send its preface in clear text. */
  @Override
  public void channelActive(ChannelHandlerContext context) {
    context.pipeline().addBefore(context.name(), null, http);
    channel.flush();
    // RFC 9113 section 3.4: requests need not wait for the server's SETTINGS.
    establish();
  }

  /** With this return type, the JVM loads nothing of HTTP/2 until such a server is asked. */
  static StreamConnection to(
      ServerAddress server,
      StreamClient client,
      Endpoint endpoint,
      InetSocketAddress address,
      Platform platform)
      throws IOException {
    return new HttpsConnection(server, client, endpoint, address, platform);
  }

  @Override
  boolean hasRoom() {
    return super.hasRoom() && !isGoingAway() && freeStreams() > 0;
  }

  private int freeStreams() {
    return Math.min(
            Math.min(streamLimit, streamsUntilSettings),
            http.connection().local().maxActiveStreams())
        - http.connection().numActiveStreams();
  }

  /** Names under a dead domain would keep every stream until their lookups end. */
  @Override
  void takeFrom(Set<Attempt> queue) {
    super.takeFrom(queue);
    if (!queue.isEmpty() && freeStreams() <= 0) {
      long sentBefore = platform.clock().millis() - client.overdueMillis();
      new StreamShares(pending.values()).givingWay(queue, sentBefore).forEach(Attempt::evict);
    }
  }

  @Override
  Attempt nextOf(Set<Attempt> queue) {
    return queue.size() <= freeStreams()
        ? super.nextOf(queue)
        : new StreamShares(pending.values()).nextOf(queue);
  }

  @Override
  boolean isGoingAway() {
    return http.connection().goAwayReceived();
  }

  @Override
  void write(Attempt attempt) {
    int stream = http.connection().local().incrementAndGetNextStreamId();
    pending.put(stream, attempt);
    // Section 4.1: the stream pairs reply and query, so the ID is 0.
    byte[] query = attempt.takenBy(this, stream, 0);
    Http2Headers headers =
        new DefaultHttp2Headers()
            .method("POST")
            .scheme("https")
            .authority(server.authority())
            .path(server.path());
    headers.add("accept", HttpsResponse.MEDIA_TYPE).add("content-type", HttpsResponse.MEDIA_TYPE);
    headers.add("content-length", Integer.toString(query.length));
    ChannelHandlerContext context = channel.pipeline().context(http);
    http.encoder().writeHeaders(context, stream, headers, 0, false, context.newPromise());
    ByteBuf body = Transport.ALLOCATOR.directBuffer(query.length).writeBytes(query);
    http.encoder().writeData(context, stream, body, 0, true, context.newPromise());
  }

  @Override
  void forget(int stream, Attempt attempt) {
    boolean unanswered = pending.containsKey(stream);
    super.forget(stream, attempt);
    if (unanswered) {
      cancel(stream);
    }
  }

  /** Frees its place among the streams. Later, as Netty may be in the middle of its frame. */
  private void cancel(int stream) {
    platform.onLoop(
        () -> {
          if (isOpen() && http.connection().stream(stream) != null) {
            ChannelHandlerContext context = channel.pipeline().context(http);
            http.resetStream(context, stream, Http2Error.CANCEL.code(), context.newPromise());
            channel.flush();
          }
        });
  }

  private void reject(int stream, StreamFailure cause, boolean isRefusal) {
    Attempt attempt = pending.remove(stream);
    heard();
    cancel(stream);
    if (attempt != null) {
      attempt.unusable(cause, isRefusal);
    }
  }

  private void complete(int stream, HttpsResponse response) {
    Attempt attempt = pending.remove(stream);
    streamLimit = Math.min(MAX_STREAMS, streamLimit + 1);
    if (!deliver(attempt, response.body(), response.age()) && attempt != null) {
      attempt.unusable(
          new StreamFailure("its response holds no reply to the query", HttpsResponse.CURE), false);
    }
  }

  /** The server has not processed it, so it counts as no failure (RFC 9113 section 8.7). */
  private void sendAgain(int stream) {
    Attempt attempt = pending.remove(stream);
    if (attempt != null) {
      attempt.enqueue();
    }
  }

  private final class Events extends Http2EventAdapter {
    /** They tell how many streams the server takes. */
    @Override
    public void onSettingsRead(ChannelHandlerContext context, Http2Settings settings) {
      streamsUntilSettings = MAX_STREAMS;
      client.takesStreams(http.connection().local().maxActiveStreams());
      client.dispatchSoon();
    }

    @Override
    public void onHeadersRead(
        ChannelHandlerContext context,
        int stream,
        Http2Headers headers,
        int parent,
        short weight,
        boolean exclusive,
        int padding,
        boolean isLast) {
      HttpsResponse response = responses.get(stream);
      if (response == null || response.isInformational()) {
        response = new HttpsResponse(headers);
        responses.put(stream, response);
      }
      if (!response.isInformational() && !response.flaw().isEmpty()) {
        reject(stream, new StreamFailure(response.flaw(), response.cure()), response.isRefusal());
      } else if (isLast) {
        complete(stream, response);
      }
    }

    @Override
    public int onDataRead(
        ChannelHandlerContext context, int stream, ByteBuf data, int padding, boolean isLast) {
      HttpsResponse response = pending.containsKey(stream) ? responses.get(stream) : null;
      int length = data.readableBytes();
      if (response != null
          && (response.size() + length > HttpsResponse.MAX_BODY
              || arrivingBytes + length > MAX_ARRIVING_BYTES)) {
        reject(stream, new StreamFailure("its response is too large", HttpsResponse.CURE), false);
      } else if (response != null) {
        response.append(data);
        arrivingBytes += length;
        if (isLast) {
          complete(stream, response);
        }
      }
      return length + padding;
    }

    @Override
    public void onRstStreamRead(ChannelHandlerContext context, int stream, long code) {
      if (code == Http2Error.REFUSED_STREAM.code() && pending.containsKey(stream)) {
        streamLimit = Math.min(streamLimit, pending.size() - 1);
        if (streamLimit == 0) {
          lose("it refuses every stream", true);
        }
        sendAgain(stream);
      }
    }

    @Override
    public void onGoAwayReceived(int lastStream, long code, ByteBuf explanation) {
      List<Integer> unprocessed = new ArrayList<>(pending.keySet());
      unprocessed.removeIf(stream -> stream <= lastStream);
      if (unprocessed.size() == pending.size()) {
        lose("it closed the connection", true);
      }
      unprocessed.forEach(HttpsConnection.this::sendAgain);
    }

    /** Netty has found a flaw that ends the connection. */
    @Override
    public void onGoAwaySent(int lastStream, long code, ByteBuf explanation) {
      lose(
          "it breaks the rules of HTTP/2, or its headers are too large ("
              + Http2Error.valueOf(code)
              + ")",
          true);
    }

    @Override
    public void onStreamClosed(Http2Stream stream) {
      HttpsResponse response = responses.remove(stream.id());
      arrivingBytes -= response == null ? 0 : response.size();
      if (pending.containsKey(stream.id()) && channel.isActive()) {
        reject(
            stream.id(),
            new StreamFailure(
                "its response was reset or malformed, or its headers are too large",
                HttpsResponse.CURE),
            false);
      }
      client.closeOtherIfSpent();
      client.dispatchSoon();
    }
  }
}
