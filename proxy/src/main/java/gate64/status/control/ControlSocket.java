package gate64.status.control;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.grack.nanojson.JsonObject;
import gate64.dns.text.Text;
import gate64.status.JsonText;
import gate64.system.Platform;
import gate64.system.net.Sockets;
import gate64.system.net.Transport;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The Unix socket through which commands ask the daemon. A request is one line of words, and its
 * reply one JSON object, after which the connection ends. The status worker opens and closes it.
 */
public final class ControlSocket {
  private static final int MAX_REQUEST = 1024;
  private static final long ACCEPT_PAUSE_MILLIS = 500;

  private final BiConsumer<List<String>, Consumer<JsonObject>> requests;
  private final Platform platform;
  private @Nullable Channel listener;
  private @Nullable File file;

  /**
   * @param requests runs on the event loop, and replies there, now or later
   */
  public ControlSocket(BiConsumer<List<String>, Consumer<JsonObject>> requests, Platform platform) {
    this.requests = requests;
    this.platform = platform;
  }

  /** Does nothing while its file stands. The caller must hold the status file's lock. */
  public void openBeside(File statusFile) throws IOException {
    SocketPath path = SocketPath.beside(statusFile);
    if (path.file().equals(file) && path.file().exists()) {
      return;
    }
    close();
    Files.deleteIfExists(path.file().toPath());
    Channel channel = path.use(platform.transport()::listenPrivately);
    listener = channel;
    file = path.file();
    platform.onLoop(
        () -> {
          channel.pipeline().addLast(new CommandAcceptor());
          platform.register(channel);
          // Netty starts reading by itself only on a channel that it has bound.
          channel.read();
        });
  }

  public void close() {
    Channel open = listener;
    if (open != null && file != null) {
      file.delete();
      platform.onLoop(open::close);
    }
    listener = null;
    file = null;
  }

  private final class CommandAcceptor extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext context, Object accepted) {
      Channel channel = (Channel) accepted;
      channel.config().setAllocator(Transport.ALLOCATOR);
      channel.pipeline().addLast(new CommandConnection());
      platform.register(channel);
    }

    /** Mostly a lack of descriptors. The connection stays queued, so trying at once would spin. */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
      Sockets.reportUnlessNetwork(error, platform.faults());
      ChannelConfig config = context.channel().config().setAutoRead(false);
      platform.clock().after(ACCEPT_PAUSE_MILLIS, () -> config.setAutoRead(true));
    }
  }

  private final class CommandConnection extends ChannelInboundHandlerAdapter {
    private String received = "";

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
      ByteBuf data = (ByteBuf) message;
      boolean wasWhole = received.contains("\n");
      received += data.toString(US_ASCII);
      data.release();
      if (received.length() > MAX_REQUEST) {
        context.close();
      } else if (!wasWhole && received.contains("\n")) {
        requests.accept(
            Text.words(Text.before(received, '\n')),
            reply ->
                context
                    .writeAndFlush(
                        Unpooled.wrappedBuffer(JsonText.onOneLine(reply).getBytes(US_ASCII)))
                    .addListener(written -> context.close()));
      }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
      Sockets.reportUnlessNetwork(error, platform.faults());
      context.close();
    }
  }
}
