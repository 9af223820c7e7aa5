package io.interlock.bridge.openflow;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.GroupRequest;
import io.interlock.schemas.table.MulticastStreamAddresses;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class IgmpSnooperTest {
  /** Ethernet, and IPv4 from 10.0.1.2 with the router-alert option. */
  private static final String HEADERS =
      "01005e000016 020000000001 0800 46c00028 00004000 01020000 0a000102 e0000016 94040000";

  private static final String JOIN_AND_LEAVE =
      "22000000 00000003 04000000 ef010001 04000000 e00000fb 03000000 ef010002";

  private final IgmpSnooper igmp = new IgmpSnooper("A");

  @Test
  void joinsAndLeavesOfStreamsBecomeRequestsAndOtherGroupsDoNot() {
    assertThat(igmp.requests(frame(JOIN_AND_LEAVE)))
        .containsExactly(request(1, true), request(2, false));
    assertThat(igmp.requests(frame("16000000 ef010003"))).containsExactly(request(3, true));
    assertThat(igmp.requests(frame("17000000 ef010003"))).containsExactly(request(3, false));
  }

  @Test
  void aFrameThatIsCutShortGivesOnlyItsWholeRecords() {
    byte[] whole = frame(JOIN_AND_LEAVE);
    for (int length = 0; length < whole.length; length++) {
      byte[] cut = Arrays.copyOf(whole, length);
      if (IgmpSnooper.isCarriedBy(cut)) {
        assertThat(new IgmpSnooper("A").requests(cut)).hasSize(length < whole.length - 16 ? 0 : 1);
      }
    }
  }

  @Test
  void onlyAFewRequestsPassEachTick() {
    byte[] join = frame("16000000 ef010003");

    assertThat(IntStream.range(0, 100).map(n -> igmp.requests(join).size()).sum())
        .isEqualTo(IgmpSnooper.REQUESTS_PER_TICK);
    igmp.tick();
    assertThat(igmp.requests(join)).hasSize(1);
  }

  private static GroupRequest request(int source, boolean join) {
    return new GroupRequest("A", "10.0.1.2", MulticastStreamAddresses.group(source), join);
  }

  private static byte[] frame(String message) {
    return HexFormat.of().parseHex((HEADERS + message).replace(" ", ""));
  }
}
