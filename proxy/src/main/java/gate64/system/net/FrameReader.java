package gate64.system.net;

import gate64.dns.wire.Header;
import gate64.dns.wire.MalformedMessageException;
import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** Cuts a TCP stream into DNS messages. It holds no more than the one that is arriving. */
public final class FrameReader {
  private final int maxLength;
  private int firstLengthByte = -1;
  private byte @Nullable [] message;
  private int filled;

  public FrameReader(int maxLength) {
    this.maxLength = maxLength;
  }

  /** The next whole message, or null once the input is used up. */
  public byte @Nullable [] next(ByteBuf input) throws MalformedMessageException {
    while (message == null) {
      if (!input.isReadable()) {
        return null;
      }
      int octet = input.readUnsignedByte();
      if (firstLengthByte < 0) {
        firstLengthByte = octet;
        continue;
      }
      int length = firstLengthByte << 8 | octet;
      if (length < Header.LENGTH || length > maxLength) {
        throw new MalformedMessageException("a message of " + length + " bytes");
      }
      message = new byte[length];
      filled = 0;
      firstLengthByte = -1;
    }
    byte[] arriving = message;
    int count = Math.min(input.readableBytes(), arriving.length - filled);
    input.readBytes(arriving, filled, count);
    filled += count;
    if (filled < arriving.length) {
      return null;
    }
    message = null;
    return arriving;
  }
}
