package io.interlock.console.trace;

import static io.interlock.console.ConsoleTestNetwork.EDGE;
import static io.interlock.console.ConsoleTestNetwork.act;
import static io.interlock.console.ConsoleTestNetwork.fromEdge;
import static io.interlock.console.ConsoleTestNetwork.network;
import static io.interlock.console.ConsoleTestNetwork.output;
import static io.interlock.console.ConsoleTestNetwork.to;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.interlock.console.ConsoleTestNetwork;
import io.interlock.console.trace.PacketTrace.TraceBranch;
import io.interlock.console.trace.PacketTrace.TraceEntry;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PacketTraceRequestTest {
  private static final PacketTraceRequest A_TO_D = new PacketTraceRequest(null, "A", "D");

  private final ConsoleTestNetwork held = new ConsoleTestNetwork();

  @Test
  void showsEachBranchOfAFlowWithItsShareMeterAndName() {
    held.splitFlow().fallback("D", "ABD");

    List<TraceBranch> branches =
        trace(new PacketTraceRequest("srcIP=10.0.1.5,dstIP=10.0.4.9,dscp=8", null, null));

    assertThat(branches)
        .extracting(
            TraceBranch::share, branch -> String.join("", branch.path()), TraceBranch::outcome)
        .containsExactly(tuple(0.75, "ABD", "delivered"), tuple(0.25, "ACD", "delivered"));
    assertThat(branches.get(1).hops().stream().flatMap(hop -> hop.entries().stream()))
        .extracting(
            TraceEntry::tableName, TraceEntry::flow, TraceEntry::meterMbps, TraceEntry::bucket)
        .containsExactly(
            tuple("ingress", "video", 40.0, "push tag 17, output 4"),
            tuple("transit", "video", null, null),
            tuple("transit", "video", null, null));
  }

  @Test
  void tellsTheFallbackFromPlannedRouting() {
    held.fallback("D", "ABD");

    assertThat(trace(A_TO_D).get(0).hops())
        .extracting(hop -> hop.entries().get(0).owner())
        .containsExactly("fallback", "fallback", "fallback");
  }

  @Test
  void namesTheDeadLinkThatABranchMeets() {
    held.splitFlow();

    assertThat(trace(A_TO_D, "BD"))
        .extracting(TraceBranch::reason)
        .containsExactly("dropped at B: link B-D is down", "delivered at D, by port 1");
    assertThat(trace(A_TO_D, "AB")).extracting(TraceBranch::share).containsExactly(1.0);
    assertThat(trace(A_TO_D, "AB", "AC").get(0).reason())
        .contains("link A-B is down, and link A-C is down");
  }

  @Test
  void namesTheEntryThatDeniesAPacket() {
    held.splitFlow().rule("A", "access:A", TableLayout.ACCESS, List.of(fromEdge(), to("D")));

    assertThat(trace(A_TO_D).get(0).reason())
        .isEqualTo(
            "denied at A by the rule of access:A in table 1 with priority 10 (inPort=1,dstIP=10.0.4.0/24)");
  }

  @Test
  void tellsTheOtherWaysOfBeingLostApart() {
    held.fallback("D", "AB")
        .rule("A", "routing", TableLayout.FALLBACK, List.of(to("E")), output("B"))
        .rule("B", "routing", TableLayout.FALLBACK, List.of(to("E")), output("A"))
        .rule("A", "routing", TableLayout.INGRESS, List.of(fromEdge(), to("C")));

    assertThat(Stream.of("B", "C", "D", "E"))
        .map(dst -> trace(new PacketTraceRequest(null, "A", dst)).get(0).outcome())
        .containsExactly("no-rule", "no-path", "wrong-site", "loop");
  }

  @Test
  void followsEachCopyOfAStream() {
    List<FieldMatch> group = List.of(FieldMatches.prefix(Field.IPV4_DST, "239.1.0.1"));
    held.rule("A", "subscriptions", TableLayout.SUBSCRIPTIONS, group, output("B"), output("C"))
        .rule("B", "subscriptions", TableLayout.SUBSCRIPTIONS, group, act(ActionKind.OUTPUT, EDGE));

    assertThat(trace(new PacketTraceRequest("dstIP=239.1.0.1", "A", null), "AC"))
        .extracting(TraceBranch::reason)
        .containsExactly("delivered at B, by port 1", "dropped at A: link A-C is down");
  }

  @Test
  void saysWhatIsWrongWithARequest() {
    Map.of(
            new PacketTraceRequest(null, "A", "Z"), "no switch Z",
            new PacketTraceRequest("dscp=64", "A", "D"), "from 0 to 63",
            new PacketTraceRequest("dstIP=10.0.4.1", "A", "D"), "one destination",
            new PacketTraceRequest("dstIP=10.0.4.1", null, null), "where the packet enters",
            new PacketTraceRequest("srcIP=8.8.8.8", null, "D"), "behind no switch")
        .forEach(
            (request, reason) ->
                assertThatThrownBy(() -> trace(request))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining(reason));
  }

  private List<TraceBranch> trace(PacketTraceRequest request, String... cut) {
    return request.trace(held.tables(), network(List.of(), cut), Set.of(), List.of()).branches();
  }
}
