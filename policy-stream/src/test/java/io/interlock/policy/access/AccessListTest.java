package io.interlock.policy.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.interlock.policy.PolicyStage;
import io.interlock.records.AccessAction;
import io.interlock.records.AccessEntry;
import io.interlock.records.AccessList;
import io.interlock.records.AccessRule;
import io.interlock.records.AccessTarget;
import io.interlock.records.FieldMatch;
import io.interlock.records.NetworkView;
import io.interlock.records.PolicyReceipt;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AccessListTest {
  @Test
  void bothFormsOfALineGiveTheSameRule() {
    List<AccessRule> rules =
        parse(
            """
            # Voice
            Class 46 UDP from 10.0.1.0/24 port 1024 - 65535 to any port 5060  # signalling

            @10.0.1.0/24\t0.0.0.0/0\t1024 : 65535\t5060 : 5060\t0x11/0xFF\t0x0000/0x0000\tclass 46
            """);

    assertThat(rules)
        .hasSize(2)
        .containsOnly(
            new AccessRule(
                AccessAction.SET_CLASS,
                46,
                "10.0.1.0/24",
                "0.0.0.0/0",
                17,
                1024,
                65535,
                5060,
                5060));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          allow tcp                         | expected an action
          deny                              | ends where a protocol
          deny tcp from 10.0.0.256          | not an IPv4 prefix
          deny tcp to any port 90-80        | runs backwards
          deny tcp to any port 65536        | port 65536 is not from 0 to 65535
          deny tcp to any port 80 log       | expected the end of the rule
          deny icmp to any port 80          | only tcp and udp have ports
          class 64 any                      | DSCP 64
          @1.0.0.0/8 2.0.0.0/8 0 : 1 0 : 1 0x06/0x0F | expected a protocol
          @1.0.0.0/8 2.0.0.0/8 0 : 1 0 : 1 0x06/0xFF | has no action
          """)
  void aMalformedRuleNamesItsLineAndCause(String line, String cause) {
    assertThatThrownBy(() -> parse("permit icmp\n\n" + line))
        .isInstanceOf(BadInputException.class)
        .hasMessageStartingWith("line 3: ")
        .hasMessageContaining(cause);
  }

  @Test
  void theMasksOfARangeCoverEachOfItsPortsOnceAndNoOther() {
    Random random = new Random(1);
    for (int trial = 0; trial < 20; trial++) {
      int low = 1 + random.nextInt(65_535);
      int high = trial == 0 ? 65_535 : low + random.nextInt(65_536 - low);
      List<FieldMatch> masks =
          expand("deny tcp to any port " + low + "-" + high).stream()
              .map(entry -> entry.getMatch().get(1))
              .toList();
      int[] covered = new int[65_536];
      int[] wanted = new int[65_536];
      for (int port = 0; port < covered.length; port++) {
        wanted[port] = port >= low && port <= high ? 1 : 0;
        for (FieldMatch mask : masks) {
          covered[port] += (port & mask.getMask()) == mask.getValue() ? 1 : 0;
        }
      }
      assertThat(covered).isEqualTo(wanted);
    }
  }

  @Test
  void portsOfAnyProtocolAreThoseOfTcpAndUdpAndAnEarlierEntryWins() {
    assertThat(expand("permit tcp to any port 53\ndeny any to any port 53"))
        .extracting(entry -> entry.getMatch().get(0).getValue() + " " + entry.getActions().size())
        .containsExactly("6 1", "17 0");
  }

  @Test
  void aListGoesToEverySwitchOrIfOneLacksRoomToNone() {
    Decider decider = PolicyStage.STAGE.start();
    List<Switch> switches =
        List.of(
            Switch.newBuilder().setId("A").build(),
            Switch.newBuilder().setId("B").setAccessCapacity(5).build());
    decider.decide(
        new JournalEntry(0, 0, new NetworkView(1L, new Topology(switches, List.of()), List.of())));

    Decision fits = apply(decider, "deny tcp to any port 1024-32767");
    Decision tooLarge = apply(decider, "deny tcp to any port 1024-65535");

    assertThat(fits.outputs())
        .filteredOn(output -> output.value() instanceof AccessTarget)
        .map(output -> output.topic() + " " + ((AccessTarget) output.value()).getSwitchId())
        .containsExactly(
            "CHECKER_JOURNAL A", "UPDATE_JOURNAL A", "CHECKER_JOURNAL B", "UPDATE_JOURNAL B");
    assertThat(fits.outputs(AccessTarget.class))
        .map(AccessTarget::getCause)
        .containsOnly("access list 1");
    assertThat(fits.outputs(PolicyReceipt.class).get(0).getOwners())
        .containsExactly("access:A", "access:B");
    assertThat(tooLarge.outputs(AccessTarget.class)).isEmpty();
    assertThat(tooLarge.rejections())
        .containsExactly("1 rules expand to 6 entries, and switch B has room for 5");
  }

  private static Decision apply(Decider decider, String text) {
    return decider.decide(
        new JournalEntry(1, 0, new AccessList(1L, "", List.of(), parse(text), false)));
  }

  private static List<AccessEntry> expand(String text) {
    return AccessListExpander.expand(parse(text));
  }

  private static List<AccessRule> parse(String text) {
    return AccessListParser.parse(text, null, notice -> {}).stream()
        .map(AccessListParser.NumberedRule::rule)
        .toList();
  }
}
