package gate64.dns.address;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import gate64.dns.domains.ReverseNames;
import gate64.testing.Dns;
import java.io.IOException;
import java.net.InetAddress;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The address arithmetic of RFC 6052. */
class Nat64PrefixTest {
  @ParameterizedTest
  @CsvSource({
    "2001:db8::/32, 2001:db8:c000:221::",
    "2001:db8:100::/40, 2001:db8:1c0:2:21::",
    "2001:db8:122::/48, 2001:db8:122:c000:2:2100::",
    "2001:db8:122:300::/56, 2001:db8:122:3c0:0:221::",
    "2001:db8:122:344::/64, 2001:db8:122:344:c0:2:2100::",
    "2001:db8:122:344::/96, 2001:db8:122:344::192.0.2.33",
    "64:ff9b::/96, 64:ff9b::192.0.2.33"
  })
  void matchesTheTableOfSection24(String text, String embedded) throws IOException {
    Nat64Prefix prefix = Nat64Prefix.parse(text).orElseThrow();
    Address expected = Address.of(InetAddress.getAllByName(embedded)[0]);
    assertEquals(expected, prefix.embed(Address.of("192.0.2.33")));
    assertEquals("192.0.2.33", prefix.extract(expected).toString());
  }

  @Test
  void roundTripsAnyAddressUnderAnyPrefix() {
    Random random = new Random(6052);
    for (int i = 0; i < 5000; i++) {
      byte[] network = new byte[16];
      byte[] host = new byte[4];
      random.nextBytes(network);
      random.nextBytes(host);
      network[0] = 0x20;
      network[8] = 0;
      Nat64Prefix prefix =
          Nat64Prefix.of(new Prefix(new Address(network), Nat64Prefix.LENGTHS.get(i % 6)))
              .orElseThrow();
      Address embedded = prefix.embed(new Address(host));
      assertTrue(prefix.prefix().contains(embedded) && embedded.octet(8) == 0);
      assertEquals(new Address(host), prefix.extract(embedded));
      assertEquals(embedded, Address.of(embedded.toString()));
      assertEquals(Dns.reverse(embedded.toString()), ReverseNames.of(embedded) + ".");
      assertEquals(embedded, ReverseNames.addressOf(ReverseNames.of(embedded)));
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "64:ff9b::",
        "64:ff9b::/80",
        "64:ff9b::1/96",
        "2001:db8:0:0:100::/96",
        "10.0.0.0/32",
        "ff02::/96",
        "::/96",
        "::ffff:0:0/96",
        "x/96",
        ""
      })
  void rejectsWhatIsNoNat64Prefix(String text) {
    assertEquals(Optional.empty(), Nat64Prefix.parse(text));
  }
}
