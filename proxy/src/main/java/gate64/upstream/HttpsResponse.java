package gate64.upstream;

import gate64.dns.text.Text;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http2.Http2Headers;
import java.io.ByteArrayOutputStream;
import java.util.Objects;

/** One response, while it arrives (RFC 8484 section 4.2). */
final class HttpsResponse {
  static final String MEDIA_TYPE = "application/dns-message";
  static final String CURE = "check the URL; if a portal's page is in the way, log in there first";
  static final int MAX_BODY = 65_535;

  private final int status;
  private final String type;
  private final int age;
  private final ByteArrayOutputStream body = new ByteArrayOutputStream(256);

  HttpsResponse(Http2Headers headers) {
    status = (int) Text.number(Objects.toString(headers.status(), ""), 999);
    type = Text.before(Objects.toString(headers.get("content-type"), ""), ';').strip();
    age =
        (int) Math.max(0, Text.number(Objects.toString(headers.get("age"), ""), Integer.MAX_VALUE));
  }

  /** Whether the real headers are still to come. */
  boolean isInformational() {
    return status / 100 == 1;
  }

  /**
   * Why it holds no DNS reply, or empty. No header is quoted but the type: one might hold the path.
   */
  String flaw() {
    String said = "HTTP status " + status;
    if (status / 100 == 2) {
      String shown = type.isEmpty() || type.length() > 40 ? "something else" : type;
      return type.equalsIgnoreCase(MEDIA_TYPE)
          ? ""
          : "it sent "
              + shown
              + " in place of a DNS reply, as a portal's page or a wrong path does";
    }
    return switch (status) {
      case 301, 302, 303, 307, 308 ->
          said + ", a redirect, as from a portal's page or a wrong path";
      case 401, 403 -> said + ": the server refuses this client, or the account in the URL's path";
      case 404, 405, 410, 415 -> said + ": the URL's path is probably wrong";
      case 421 -> said + ": the host no longer serves that name";
      case 429 -> said + ": the server finds our queries too many";
      case 511 -> said + ": a portal's page wants a login";
      default -> said;
    };
  }

  String cure() {
    return status == 429 || (status / 100 == 5 && status != 511)
        ? "if that lasts, choose another server"
        : CURE;
  }

  /** dnsdist answers a query that it drops with 403. */
  boolean isRefusal() {
    return status / 100 == 4 && status != 429;
  }

  /** In seconds: how long an HTTP cache has held it (section 5.1). */
  int age() {
    return age;
  }

  int size() {
    return body.size();
  }

  void append(ByteBuf data) {
    byte[] bytes = new byte[data.readableBytes()];
    data.getBytes(data.readerIndex(), bytes);
    body.writeBytes(bytes);
  }

  byte[] body() {
    return body.toByteArray();
  }
}
