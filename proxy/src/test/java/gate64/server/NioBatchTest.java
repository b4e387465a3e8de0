package gate64.server;

import gate64.system.net.Transport;

/** The same behaviour on the transport of 32-bit ARM. */
class NioBatchTest extends BatchTest {
  @Override
  Transport transport() {
    return Transport.nio();
  }
}
