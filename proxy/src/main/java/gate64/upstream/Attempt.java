package gate64.upstream;

import gate64.net.Platform;
import gate64.net.Sockets;
import gate64.net.Transport;
import gate64.stage.Answer;
import gate64.stage.Query;
import gate64.text.Text;
import gate64.wire.Bytes;
import gate64.wire.Header;
import gate64.wire.MalformedMessageException;
import gate64.wire.Rcodes;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** One question to one server: again over TCP if the reply is cut, and without EDNS if need be. */
final class Attempt implements Transport.Receiver {
  private final Lookup lookup;
  private final Query query;
  private final Upstream server;
  private final Platform platform;
  private final long startedAt;
  private boolean edns = true;
  private boolean overStream;
  private boolean pending = true;
  private int id;
  private Transport.@Nullable OneUseSocket socket;
  private @Nullable StreamConnection connection;

  Attempt(Lookup lookup, Query query, Upstream server, Platform platform) {
    this.lookup = lookup;
    this.query = query;
    this.server = server;
    this.platform = platform;
    startedAt = platform.clock().millis();
    overStream = server.address().isTls();
  }

  Upstream server() {
    return server;
  }

  long startedAt() {
    return startedAt;
  }

  boolean isPending() {
    return pending;
  }

  void send() {
    release();
    server.asked();
    byte[] message = QueryEncoder.encode(query, edns, server.address().isTls());
    try {
      if (overStream) {
        connection = server.stream().connection(server.socketAddress());
        id = connection.send(message, this);
      } else {
        // RFC 5452 section 9.2: a random ID, from a random port.
        id = platform.random().next16();
        Bytes.put16(message, Header.ID, id);
        socket = platform.transport().send(server.socketAddress(), message, this);
      }
    } catch (IOException e) {
      failed(e);
    }
  }

  /** RFC 5452 section 9.1: whatever does not match is ignored, and the wait goes on. */
  @Override
  public void received(byte[] reply) {
    if (!pending
        || reply.length < Header.LENGTH
        || Bytes.u16(reply, Header.ID) != id
        || (Header.flags(reply) & (Header.QR | Header.OPCODE)) != Header.QR) {
      return;
    }
    int rcode = Header.flags(reply) & Header.RCODE;
    boolean echoesQuestion = query.isQuestionOf(reply);
    // RFC 6891 section 7. A server that cannot parse a query may not echo its question.
    if (edns
        && (rcode == Rcodes.FORMERR || rcode == Rcodes.NOTIMP)
        && (echoesQuestion || Bytes.u16(reply, Header.QUESTIONS) == 0)) {
      sendWithoutEdns();
    } else if (echoesQuestion) {
      accept(reply);
    }
  }

  private void accept(byte[] reply) {
    if (!overStream
        && ((Header.flags(reply) & Header.TC) != 0 || reply.length == Transport.MAX_DATAGRAM)) {
      overStream = true;
      send();
      return;
    }
    Answer answer;
    try {
      answer = Answer.relayed(query, reply);
    } catch (MalformedMessageException e) {
      platform
          .log()
          .warnRarely(
              "malformed " + server.address(),
              "ignoring a malformed reply from " + server.address() + ": " + e.getMessage());
      return;
    }
    if (edns && answer.rcode() == Rcodes.FORMERR) {
      sendWithoutEdns();
      return;
    }
    server.answered(startedAt);
    lookup.answered(server, answer);
  }

  void sendAgain() {
    if (pending) {
      send();
    }
  }

  private void sendWithoutEdns() {
    edns = false;
    send();
  }

  @Override
  public void failed(IOException error) {
    if (pending) {
      String reason = error instanceof StreamFailure ? Text.reason(error) : Sockets.reason(error);
      cancel();
      server.failed(reason);
      lookup.failed(server, reason);
    }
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
    if (connection != null) {
      connection.forget(id, this);
      connection = null;
    }
  }
}
