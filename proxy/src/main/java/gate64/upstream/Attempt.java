package gate64.upstream;

import gate64.dns.address.Address;
import gate64.dns.query.Answer;
import gate64.dns.query.Query;
import gate64.dns.query.QueryEncoder;
import gate64.dns.query.Source;
import gate64.dns.wire.Bytes;
import gate64.dns.wire.Header;
import gate64.dns.wire.MalformedMessageException;
import gate64.dns.wire.Rcodes;
import gate64.dns.wire.Sections;
import gate64.status.Problem;
import gate64.system.Platform;
import gate64.system.net.SocketBudget;
import gate64.system.net.Sockets;
import gate64.system.net.Transport;
import gate64.system.net.UdpSocket;
import gate64.upstream.tls.StreamFailure;
import java.io.IOException;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** One message to one server. It tells its listener what kind of reply has come. */
final class Attempt implements UdpSocket.ReadListener, SocketBudget.Holder {
  // A malformed reply this long was probably cut at 512 bytes, or at the last record before that.
  private static final int LIKELY_CUT = 400;

  interface AttemptListener {
    /** Whether a client, or a verdict on the server, depends on the reply. */
    default boolean isAwaited() {
      return true;
    }

    /** With any response code. */
    void answered(Attempt attempt, Answer answer);

    void truncated(Attempt attempt);

    /** The attempt goes on listening, so that a forger's damaged reply ends nothing. */
    void damaged(Attempt attempt, String damage, boolean cut);

    void failed(Attempt attempt, Problem cause);

    /**
     * The server is there, but has given no DNS reply to this query, and no other protocol would
     * help.
     *
     * @param isRefusal whether a server that works may mean it for this name, as a filter does
     */
    void unusable(Attempt attempt, Problem cause, boolean isRefusal);
  }

  private final AttemptListener listener;
  private final Query query;
  private final Upstream server;
  private final Protocol protocol;
  private final Platform platform;
  private long sentAt;
  private boolean queued;
  private boolean pending = true;
  private boolean damaged;
  private boolean hadOpt;
  private boolean spare;
  private int id;
  private int numberOnConnection;
  private @Nullable UdpSocket socket;
  private @Nullable StreamConnection connection;

  Attempt(
      AttemptListener listener,
      Query query,
      Upstream server,
      Protocol protocol,
      Platform platform) {
    this.listener = listener;
    this.query = query;
    this.server = server;
    this.protocol = protocol;
    this.platform = platform;
  }

  Protocol protocol() {
    return protocol;
  }

  long sentAt() {
    return sentAt;
  }

  /** Whether it waits for a connection to take it. */
  boolean isQueued() {
    return queued;
  }

  /** Whether a usable reply may still be expected. */
  boolean awaitsReply() {
    return pending && !damaged;
  }

  /** Whether another message carries the same query. */
  boolean isSpare() {
    return spare;
  }

  boolean isForClient() {
    return !query.isOwn();
  }

  boolean isAwaited() {
    return listener.isAwaited();
  }

  Address client() {
    return query.client();
  }

  boolean hadOpt() {
    return hadOpt;
  }

  /** Where sockets are short, this message is lost rather than another's reply. */
  void sendIfThereIsRoom() {
    spare = true;
    if (protocol.overStream || server.sockets().hasRoom(platform.transport().closing())) {
      send();
    } else {
      sentAt = platform.clock().millis();
    }
  }

  void send() {
    server.asked();
    sentAt = platform.clock().millis();
    if (protocol.overStream) {
      enqueue();
      return;
    }
    try {
      // RFC 5452 section 9.2: a random ID, from a random port.
      byte[] message = encode(platform.random().next16());
      server.sockets().take(this);
      InetSocketAddress address = server.socketAddress();
      socket = connect(address);
      socket.send(message, address);
    } catch (IOException e) {
      failed(e);
    }
  }

  private byte[] encode(int newId) {
    id = newId;
    byte[] message =
        server.sendsQueriesBack()
            ? QueryEncoder.encodeMarked(query)
            : QueryEncoder.encode(query, protocol.edns, server.address().isEncrypted());
    Bytes.put16(message, Header.ID, id);
    return message;
  }

  /** The process may have fewer descriptors than it had when the budget was made. */
  private UdpSocket connect(InetSocketAddress address) throws IOException {
    try {
      return platform.transport().connect(address, this);
    } catch (IOException e) {
      SocketBudget budget = platform.descriptors().querySockets();
      server.sockets().giveBack(this);
      if (!Sockets.isShortage(Sockets.reason(e)) || !budget.evictOne()) {
        throw e;
      }
      server.sockets().take(this);
      return platform.transport().connect(address, this);
    }
  }

  /** Also when its connection has ended without a reply. */
  void enqueue() {
    if (pending) {
      connection = null;
      queued = true;
      server.stream().enqueue(this);
    }
  }

  /** The message, for the connection that has taken it from the queue. */
  byte[] takenBy(StreamConnection taker, int number, int freeId) {
    numberOnConnection = number;
    queued = false;
    connection = taker;
    sentAt = platform.clock().millis();
    return encode(freeId);
  }

  @Override
  public void onReady() {
    try {
      UdpSocket.Datagram reply = socket == null ? null : socket.receive(Transport.MAX_DATAGRAM);
      if (reply != null && isAnsweredBy(reply.bytes())) {
        received(reply.bytes(), 0);
      }
    } catch (IOException e) {
      failed(e);
    }
  }

  /** RFC 5452 section 9.1: whatever does not match is ignored, and the wait goes on. */
  boolean isAnsweredBy(byte[] reply) {
    return pending
        && reply.length >= Header.LENGTH
        && Bytes.u16(reply, Header.ID) == id
        && (Header.flags(reply) & (Header.QR | Header.OPCODE)) == Header.QR
        && (isBare(reply) || query.isQuestionOf(reply));
  }

  private static boolean isBare(byte[] reply) {
    return reply.length == Header.LENGTH || Bytes.u16(reply, Header.QUESTIONS) == 0;
  }

  /**
   * Takes a reply that it is answered by, and that an HTTP cache may have held for some seconds.
   */
  void received(byte[] reply, int age) {
    server.health().heard();
    if (!protocol.overStream
        && ((Header.flags(reply) & Header.TC) != 0 || reply.length == Transport.MAX_DATAGRAM)) {
      cancel();
      listener.truncated(this);
    } else if (isBare(reply)) {
      acceptBare(Header.flags(reply) & Header.RCODE);
    } else {
      accept(reply, age);
    }
  }

  /** A server that turns a query down may not echo it. Such a reply says nothing about the name. */
  private void acceptBare(int rcode) {
    Answer answer = Answer.of(query, rcode, Sections.EMPTY, Source.UPSTREAM);
    if (rcode == Rcodes.NOERROR || !answer.isFailure()) {
      reportDamage("a reply without a question", false);
    } else {
      cancel();
      listener.answered(this, answer);
    }
  }

  private void accept(byte[] reply, int age) {
    Answer answer;
    try {
      answer = Answer.relayed(query, reply).olderBy(age);
    } catch (MalformedMessageException e) {
      reportDamage(
          "a malformed reply (" + e.getMessage() + ")",
          !protocol.overStream && reply.length >= LIKELY_CUT);
      return;
    }
    hadOpt = Bytes.u16(reply, Header.ADDITIONALS) > Bytes.u16(answer.message(), Header.ADDITIONALS);
    // Some modems cut a reply at 512 bytes and correct its counts. The missing OPT record is the
    // only sign.
    boolean lostItsOpt = protocol == Protocol.UDP && !hadOpt && server.protocols().speaksEdns();
    if (lostItsOpt && reply.length >= LIKELY_CUT && reply.length <= ProtocolChoice.SMALL_REPLY) {
      reportDamage("a reply that was cut short", true);
    } else if (query.recursionDesired() && answer.isReferral()) {
      unusable(
          new StreamFailure(
              "it gives a referral, as a server does that is no resolver", "choose another server"),
          false);
    } else {
      if (connection != null && answer.isConclusive()) {
        server.addresses().worked(connection.endpoint());
      }
      cancel();
      listener.answered(this, answer);
    }
  }

  private void reportDamage(String damage, boolean cut) {
    if (!damaged) {
      damaged = true;
      listener.damaged(this, damage, cut);
    }
  }

  void unusable(StreamFailure cause, boolean isRefusal) {
    if (pending) {
      cancel();
      server.health().heard();
      listener.unusable(this, cause.problem(), isRefusal);
    }
  }

  void failed(IOException error) {
    if (pending) {
      cancel();
      listener.failed(
          this,
          error instanceof StreamFailure failure
              ? failure.problem()
              : Health.cause(Sockets.reason(error)));
    }
  }

  /** To the listener, this is a lost packet. */
  @Override
  public void evict() {
    release();
  }

  void cancel() {
    pending = false;
    release();
  }

  private void release() {
    if (socket != null) {
      socket.close();
      socket = null;
    }
    server.sockets().giveBack(this);
    if (queued) {
      queued = false;
      server.stream().dequeue(this);
    }
    StreamConnection left = connection;
    if (left != null) {
      connection = null;
      left.forget(numberOnConnection, this);
    }
  }
}
