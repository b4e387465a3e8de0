package gate64.upstream;

import gate64.net.Platform;
import gate64.net.Transport;
import gate64.net.Worker;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import java.nio.ByteBuffer;
import java.util.concurrent.Callable;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * The client side of TLS, in place of netty-handler and its memory. The handlers above see the
 * channel become active only once the server is verified, so no query can leave before that.
 */
final class TlsHandler extends ChannelDuplexHandler {
  private static final int MAX_RECORD = 17 * 1024;
  private static final int MAX_BACKLOG = 8 * MAX_RECORD;

  private final TlsEngines engines;
  private final Platform platform;
  private final ByteBuf received = Unpooled.buffer(1024, MAX_BACKLOG);
  private final ByteBuf unsent = Unpooled.buffer(1024);
  private final ByteBuffer output = ByteBuffer.allocate(2 * MAX_RECORD);
  // Null while the worker has it.
  private @Nullable SSLEngine engine;
  private boolean verified;

  TlsHandler(TlsEngines engines, Platform platform) {
    this.engines = engines;
    this.platform = platform;
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    onWorker(context, engines::create);
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object data) {
    ByteBuf input = (ByteBuf) data;
    try {
      if (input.readableBytes() > received.discardReadBytes().maxWritableBytes()) {
        context.fireExceptionCaught(new StreamFailure("TLS: the handshake is too large"));
        return;
      }
      received.writeBytes(input);
    } finally {
      input.release();
    }
    advance(context);
  }

  @Override
  public void write(ChannelHandlerContext context, Object data, ChannelPromise promise) {
    ByteBuf plain = (ByteBuf) data;
    unsent.discardReadBytes().writeBytes(plain);
    plain.release();
    promise.trySuccess();
  }

  @Override
  public void flush(ChannelHandlerContext context) {
    advance(context);
  }

  private void advance(ChannelHandlerContext context) {
    try {
      boolean moved = true;
      while (moved && engine != null && context.channel().isActive()) {
        moved = step(context, engine);
      }
    } catch (SSLException e) {
      context.fireExceptionCaught(engines.explain(e));
    }
    context.flush();
  }

  /** Whether there may be more to do. */
  private boolean step(ChannelHandlerContext context, SSLEngine tls) throws SSLException {
    HandshakeStatus status = tls.getHandshakeStatus();
    if (status == HandshakeStatus.NEED_TASK) {
      onWorker(context, () -> runTasks(tls));
      return false;
    }
    boolean wraps =
        status == HandshakeStatus.NEED_WRAP
            || (status == HandshakeStatus.NOT_HANDSHAKING && verified && unsent.isReadable());
    ByteBuf input = wraps ? unsent : received;
    SSLEngineResult result =
        wraps
            ? tls.wrap(input.nioBuffer(), output.clear())
            : tls.unwrap(input.nioBuffer(), output.clear());
    input.skipBytes(result.bytesConsumed());
    if (result.bytesProduced() > 0) {
      ByteBuf produced =
          Transport.ALLOCATOR.directBuffer(result.bytesProduced()).writeBytes(output.flip());
      if (wraps) {
        context.write(produced);
      } else {
        context.fireChannelRead(produced);
      }
    }
    if (result.getStatus() == SSLEngineResult.Status.CLOSED) {
      context.close();
    } else if (result.getHandshakeStatus() == HandshakeStatus.FINISHED && !verified) {
      verified = true;
      context.fireChannelActive();
    }
    return result.getStatus() == SSLEngineResult.Status.OK
        && (result.bytesConsumed() + result.bytesProduced() > 0
            || tls.getHandshakeStatus() != status);
  }

  private static SSLEngine runTasks(SSLEngine tls) {
    for (Runnable task; (task = tls.getDelegatedTask()) != null; ) {
      task.run();
    }
    return tls;
  }

  private void onWorker(ChannelHandlerContext context, Callable<SSLEngine> work) {
    engine = null;
    platform.<Runnable>offLoop(
        Worker.TLS,
        () -> {
          try {
            SSLEngine ready = work.call();
            return () -> {
              engine = ready;
              advance(context);
            };
          } catch (Exception e) {
            return () -> context.fireExceptionCaught(engines.explain(e));
          }
        },
        Runnable::run);
  }
}
