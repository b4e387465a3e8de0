package gate64.upstream;

import gate64.system.net.Transport;

/** The same behaviour on the transport of 32-bit ARM. */
class NioForwardingTest extends ForwardingTest {
  @Override
  Transport transport() {
    return Transport.nio();
  }
}
