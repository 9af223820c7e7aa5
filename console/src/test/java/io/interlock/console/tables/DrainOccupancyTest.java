package io.interlock.console.tables;

import static io.interlock.console.ConsoleTestNetwork.EDGE;
import static io.interlock.console.ConsoleTestNetwork.act;
import static io.interlock.console.ConsoleTestNetwork.drain;
import static io.interlock.console.ConsoleTestNetwork.flow;
import static io.interlock.console.ConsoleTestNetwork.fromEdge;
import static io.interlock.console.ConsoleTestNetwork.network;
import static io.interlock.console.ConsoleTestNetwork.output;
import static io.interlock.console.ConsoleTestNetwork.to;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.console.ConsoleTestNetwork;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.FlowRoute;
import io.interlock.records.StreamTree;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.MulticastStreamAddresses;
import io.interlock.schemas.table.TableLayout;
import java.util.List;
import org.junit.jupiter.api.Test;

class DrainOccupancyTest {
  private final ConsoleTestNetwork held = new ConsoleTestNetwork();

  @Test
  void namesEveryOwnerThatIsStillOnALinkOrSwitch() {
    long locator = MulticastStreamAddresses.locator(0, 4, 1);
    held.splitFlow()
        .fallback("D", "ABD")
        .transit("B", "program", 3072, output("D"))
        .rule(
            "B",
            "subscriptions",
            TableLayout.SUBSCRIPTIONS,
            List.of(FieldMatches.exact(Field.IPV4_DST, locator)),
            output("D"));

    assertThat(occupants("DB"))
        .containsExactly(
            "1 planned flow (video)",
            "2 fallback pairs (A>D, B>D)",
            "the program (1 rule)",
            "1 stream (from A)");
    assertThat(occupants("B"))
        .containsExactly(
            "1 planned flow (video)",
            "1 fallback pair (A>D)",
            "the program (1 rule)",
            "1 stream (from A)");
    assertThat(occupants("DE")).isEmpty();
  }

  @Test
  void aTunnelThatNothingFeedsCountsUntilItIsDeleted() {
    held.transit("B", "routing", 99, output("D"));

    assertThat(occupants("B")).singleElement().asString().contains("not yet deleted");
  }

  @Test
  void aDrainedSwitchMayKeepItsOwnTraffic() {
    Action mark = new Action(ActionKind.SET_FIELD, 5L, Field.METADATA);
    int tests = TableLayout.PROGRAM + 1;
    held.splitFlow()
        .fallback("D", "ABD")
        .rule("A", "program", TableLayout.PROGRAM, List.of(fromEdge(), to("E")), output("B"))
        .transit("A", "program", 3072, mark, act(ActionKind.GOTO_TABLE, tests))
        .rule(
            "A",
            "program",
            tests,
            List.of(FieldMatches.exact(Field.METADATA, 5)),
            act(ActionKind.OUTPUT, EDGE))
        .rule("A", "program", tests, List.of(FieldMatches.exact(Field.METADATA, 6)), output("C"));
    assertThat(occupants("A")).isEmpty();

    held.rule(
        "A",
        "program",
        tests,
        List.of(FieldMatches.exact(Field.METADATA, 5), to("C")),
        output("C"));
    assertThat(occupants("A")).containsExactly("the program (1 rule)");
  }

  @Test
  void theTablesTellWhetherAFlowWithoutATunnelTakesTheFallback() {
    List<FlowRoute> flows = List.of(flow("bulk", 5, ""));
    Network cut = network(List.of(), "BD");
    held.fallback("D", "ABD");
    assertThat(new InstalledRoutingPaths(held.tables(), cut).onFallback(flows))
        .containsExactly(flow("bulk", 5, "ABD"));

    held.rule("A", "routing", TableLayout.INGRESS, List.of(fromEdge(), to("D")));
    assertThat(new InstalledRoutingPaths(held.tables(), cut).onFallback(flows)).isEmpty();
  }

  private List<String> occupants(String ends) {
    StreamTree stream = new StreamTree("A", "239.1.0.1", List.of("D"), List.of(), List.of());
    return DrainOccupancy.of(held.tables(), network(List.of(drain(ends))), List.of(stream))
        .values()
        .stream()
        .flatMap(List::stream)
        .map(DrainOccupant::text)
        .toList();
  }
}
