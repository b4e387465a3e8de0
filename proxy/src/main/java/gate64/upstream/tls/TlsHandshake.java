package gate64.upstream.tls;

import gate64.dns.text.Text;
import gate64.system.Platform;
import gate64.system.Worker;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import java.nio.channels.ClosedChannelException;
import java.security.GeneralSecurityException;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;

/**
 * Puts Netty's SslHandler on a connection, with all slow work on the TLS worker. The handlers above
 * see the channel become active only once the server is verified, so no query can leave before
 * that.
 */
public final class TlsHandshake extends ChannelInboundHandlerAdapter {
  private static final int MAX_HANDSHAKE_BYTES = 128 * 1024;

  private static final String NO_HTTP_2 =
      "the server does not offer HTTP/2, which gate64 needs for https://";

  private static final String NO_HTTP_2_CURE = "ask it with tls://, or choose another server";

  private final TlsEngines engines;
  private final Runnable onProgress;
  private final Platform platform;
  private boolean verified;

  public TlsHandshake(TlsEngines engines, Runnable onProgress, Platform platform) {
    this.onProgress = onProgress;
    this.engines = engines;
    this.platform = platform;
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    platform.<Runnable>offLoop(
        Worker.TLS,
        () -> {
          try {
            SSLEngine engine = engines.create();
            return () -> begin(context, engine);
          } catch (GeneralSecurityException | SSLException e) {
            return () -> fail(context, Text.reason(e));
          }
        },
        step -> {
          if (context.channel().isActive()) {
            step.run();
          }
        });
  }

  private void begin(ChannelHandlerContext context, SSLEngine engine) {
    SslHandler tls = new SslHandler(engine, platform.worker(Worker.TLS));
    // The connection keeps the time.
    tls.setHandshakeTimeoutMillis(0);
    context.pipeline().addFirst(new SizeLimit(), tls);
    // The engine's first message is ready, and leaves with a flush.
    context.flush();
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object data) {
    if (verified) {
      context.fireChannelRead(data);
    } else {
      ((ByteBuf) data).release();
      fail(context, "the server spoke before the handshake");
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof SslHandshakeCompletionEvent handshake) {
      Throwable error = handshake.cause();
      if (error == null
          && engines.needsHttp2()
          && !TlsEngines.HTTP_2.equals(
              context.pipeline().get(SslHandler.class).engine().getApplicationProtocol())) {
        fail(context, NO_HTTP_2, NO_HTTP_2_CURE);
      } else if (error == null) {
        verified = true;
        context.fireChannelActive();
      } else if (!(error instanceof ClosedChannelException)) {
        exceptionCaught(context, error);
      }
    } else if (event instanceof SslCloseCompletionEvent closed && closed.isSuccess()) {
      context.fireChannelInactive();
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
    Throwable wrapped = error instanceof DecoderException ? error.getCause() : null;
    Throwable cause = wrapped == null ? error : wrapped;
    if (cause instanceof NotSslRecordException) {
      // Its message is a dump of all that came.
      fail(context, "the server does not speak TLS on this port", "check the server's port");
    } else if (cause instanceof SSLException) {
      // The JDK names an alert only in its message.
      boolean lacksHttp2 = Text.reason(cause).contains("no_application_protocol");
      fail(
          context,
          lacksHttp2 ? NO_HTTP_2 : Text.reason(cause),
          lacksHttp2 ? NO_HTTP_2_CURE : StreamFailure.cureIn(cause));
    } else {
      context.fireExceptionCaught(cause);
    }
  }

  private static void fail(ChannelHandlerContext context, String reason) {
    fail(context, reason, "");
  }

  private static void fail(ChannelHandlerContext context, String reason, String cure) {
    context.fireExceptionCaught(
        new StreamFailure(
            "TLS: " + reason,
            cure.isEmpty()
                ? "check the server's address and port, or choose another server"
                : cure));
  }

  /** SslHandler keeps whatever arrives while the worker is busy. */
  private final class SizeLimit extends ChannelInboundHandlerAdapter {
    private long received;

    @Override
    public void channelRead(ChannelHandlerContext context, Object data) {
      received += ((ByteBuf) data).readableBytes();
      if (!verified) {
        onProgress.run();
      }
      context.fireChannelRead(data);
      if (!verified && received > MAX_HANDSHAKE_BYTES) {
        fail(context, "the handshake is too large");
      }
    }
  }
}
