package io.interlock.schemas.network;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class IpPrefixTest {
  @ParameterizedTest
  @CsvSource({
    "10.0.1.0/24, 10.0.1.0/24",
    "10.0.1.77/23, 10.0.0.0/23",
    "255.255.255.255, 255.255.255.255/32",
    "192.0.2.1/0, 0.0.0.0/0",
    "::ffff:192.0.2.1, 192.0.2.1/32",
    "2001:DB8::1, 2001:db8:0:0:0:0:0:1/128",
    "2001:db8:ffff::1/32, 2001:db8::/32",
    "2001:db8:0:1:ffff::/64, 2001:db8:0:1::/64",
    "2001:db8:0:1:ffff::/65, 2001:db8:0:1:8000::/65",
    "::/0, ::/0"
  })
  void clearsHostBitsAndReadsBackWhatItPrints(String text, String printed) {
    assertThat(prefix(text)).hasToString(printed).isEqualTo(prefix(printed));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "/24",
        "10.0.1",
        "10.0.1.2.3",
        "10..1.2",
        "10.0.1.256",
        "10.0.1.1000",
        " 10.0.1.0",
        "10.0.1.0/",
        "10.0.1.0/33",
        "10.0.1.0/-1",
        "10.0.1.0/8/8",
        "not a prefix",
        "1::2::3",
        "2001:db8::/129",
        "2001:db8::g"
      })
  void refusesTextThatIsNotAPrefix(String text) {
    assertThat(IpPrefix.parse(text)).isEmpty();
  }

  @Test
  void anAddressHasNoLength() {
    assertThat(IpPrefix.address("192.0.2.1")).contains(prefix("192.0.2.1/32"));
    assertThat(IpPrefix.address("192.0.2.1/32")).isEmpty();
  }

  @Test
  void givesAnIpv4PrefixAsAnUnsignedNumberAndALength() {
    IpPrefix prefix = prefix("192.0.2.0/24");

    assertThat(prefix).isEqualTo(IpPrefix.ipv4(0xC000_02FFL, 24));
    assertThat(prefix.isIpv4()).isTrue();
    assertThat(prefix.ipv4Address()).isEqualTo(0xC000_0200L);
    assertThat(prefix.ipv4Length()).isEqualTo(24);
    assertThat(prefix("2001:db8::/120").isIpv4()).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "10.0.0.0/8, 10.0.0.0/8, true",
    "10.0.0.0/8, 10.255.255.255, true",
    "10.0.0.0/8, 11.0.0.0, false",
    "10.0.0.0/16, 10.0.0.0/8, false",
    "0.0.0.0/0, 192.0.2.1, true",
    "0.0.0.0/0, 2001:db8::1, false",
    "2001:db8::/32, 2001:db8:1::/48, true",
    "2001:db8::/65, 2001:db8:0:0:8000::, false"
  })
  void containsExactlyThePrefixesInsideIt(String outer, String inner, boolean expected) {
    assertThat(prefix(outer).contains(prefix(inner))).isEqualTo(expected);
  }

  private static IpPrefix prefix(String text) {
    return IpPrefix.parse(text).orElseThrow();
  }
}
