package gate64.system.net;

import gate64.dns.text.Text;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoHandle;
import io.netty.channel.IoRegistration;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetSocketAddress;
import java.net.NoRouteToHostException;
import java.net.PortUnreachableException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.UnsupportedAddressTypeException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.function.Consumer;

/** Helpers that every kind of socket needs. */
public final class Sockets {
  /** The system's words for a lack of descriptors. */
  public static final String SHORTAGE = "Too many open files";

  /** NIO's verdict on IPv6, if no device had it when the JVM started. */
  public static final String NO_FAMILY = "Address family not supported by protocol";

  static final int UNIX_BACKLOG = 16;

  private Sockets() {}

  static void keepToOwner(Path socket) throws IOException {
    Files.setPosixFilePermissions(socket, PosixFilePermissions.fromString("rw-------"));
  }

  /** Whether the reason for an error lies with this machine, so that no server is to blame. */
  public static boolean isShortage(String reason) {
    return reason.contains(SHORTAGE)
        || reason.equals("Cannot allocate memory")
        || reason.equals("No buffer space available");
  }

  /** Closes below all handlers, since a TLS farewell would wait for a peer that may be gone. */
  public static void closeAtOnce(Channel channel) {
    ChannelHandlerContext first = channel.pipeline().firstContext();
    if (channel.isRegistered() && first != null) {
      first.close();
    }
  }

  /** The system's own words for an error, without the wrapping that Netty adds. */
  public static String reason(Throwable error) {
    Throwable cause = error;
    while (cause.getCause() != null) {
      cause = cause.getCause();
    }
    // Later Java releases add the call that failed, as in "Connection refused (connect failed)".
    String text = wordsFor(cause);
    if (text.endsWith(" failed)") && text.contains(" (")) {
      text = text.substring(0, text.lastIndexOf(" ("));
    }
    int colon = text.lastIndexOf(": ");
    return colon < 0 ? text : text.substring(colon + 2);
  }

  /** NIO and Netty turn some errors into exceptions without a message. */
  private static String wordsFor(Throwable error) {
    if (error instanceof PortUnreachableException) {
      return "Connection refused";
    }
    if (error instanceof NoRouteToHostException) {
      return "Network is unreachable";
    }
    if (error instanceof UnsupportedAddressTypeException
        || error instanceof UnsupportedOperationException) {
      return NO_FAMILY;
    }
    return error instanceof ClosedChannelException ? "the socket is closed" : Text.reason(error);
  }

  /** The device's index for an IPv6 link-local address, or else 0. */
  public static int scope(InetSocketAddress address) {
    return address.getAddress() instanceof Inet6Address ipv6 ? ipv6.getScopeId() : 0;
  }

  /** On the event loop, registering is done when it returns. */
  static IoRegistration register(IoEventLoop loop, IoHandle handle) throws IOException {
    Future<IoRegistration> registered = loop.register(handle);
    if (!registered.isSuccess()) {
      throw new IOException(registered.cause());
    }
    return registered.getNow();
  }

  /** A message behind its length, as TCP carries it (RFC 1035 section 4.2.2). */
  public static ByteBuf frame(byte[] message) {
    return Transport.ALLOCATOR
        .directBuffer(2 + message.length)
        .writeShort(message.length)
        .writeBytes(message);
  }

  /** Hands on what a connection cannot cause: an Error ends the daemon, and the rest is a bug. */
  public static void reportUnlessNetwork(Throwable error, Consumer<Throwable> faults) {
    if (!(error instanceof IOException)) {
      faults.accept(error);
    }
  }
}
