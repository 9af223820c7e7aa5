package io.interlock.dataplane.checker;

import static io.interlock.dataplane.DataplaneTestNetwork.bucket;
import static io.interlock.dataplane.DataplaneTestNetwork.delete;
import static io.interlock.dataplane.DataplaneTestNetwork.diamond;
import static io.interlock.dataplane.DataplaneTestNetwork.group;
import static io.interlock.dataplane.DataplaneTestNetwork.output;
import static io.interlock.dataplane.DataplaneTestNetwork.put;
import static io.interlock.dataplane.DataplaneTestNetwork.transit;
import static io.interlock.records.ViolationKind.BLACK_HOLE;
import static io.interlock.records.ViolationKind.CONGESTION;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.OperationKey;
import io.interlock.records.TableChange;
import io.interlock.records.TableSnapshot;
import io.interlock.records.Tables;
import io.interlock.records.TablesCompared;
import java.util.List;
import org.junit.jupiter.api.Test;

class HarmAttributionTest extends CheckedDiamond {

  @Test
  void aRebootExcusesOnlyTheOperationsSentBeforeTheSchedulerKnew() {
    plan(flow("ACD", 2));
    feed(new TableSnapshot("C", new Tables(List.of(), List.of(), List.of()), 4L, 0L));
    feed(new TablesCompared("C", 4L, 0L, List.of(new OperationKey("A", 1L))));
    write("A", put(A_VIA_C), put(A_VIA_B));

    assertThat(violations).isEmpty();
    assertThat(harm).last().asString().contains("switch C restarted: flow A finds no rule on A-C");

    feed(new TableChange("A", 2L, conditions, put(A_VIA_C)));

    assertThat(kinds()).containsExactly(BLACK_HOLE);
  }

  @Test
  void aWriteIsBlamedForLossHoweverOldItsPlan() {
    long old = conditions;
    for (int newer = 0; newer < 5; newer++) {
      plan(flow("ABD", 1));
    }

    feed(new TableChange("A", 1L, old, delete(A_VIA_B)));

    assertThat(kinds()).containsExactly(BLACK_HOLE);
    assertThat(harm).isEmpty();
  }

  @Test
  void aLateWriteThatHarmsAFlowWhichItsOwnPlanDidNotRouteIsReported() {
    view = diamond(2, "AB");
    plan(flow("CD", 6));
    long whileCut = conditions;
    view = diamond(3);
    inFlight = List.of(whileCut);
    plan(flow("ABD", 6), flow("CD", 6));
    harm.clear();

    feed(new TableChange("B", 1L, whileCut, delete(transit(1, output("D")))));

    assertThat(violations).isEmpty();
    assertThat(harm).singleElement().asString().contains("came up: flow A finds no rule on A-B");
  }

  @Test
  void aSurgeComesFromOutsideAndMayNotBeMadeWorse() {
    plan(flow("ABD", 15), flow("CD", 1));
    assertThat(harm).singleElement().asString().contains("demand surged");

    write("C", put(C_VIA_B));
    assertThat(kinds()).containsExactly(CONGESTION);
  }

  @Test
  void aWritePlannedBeforeAFailureIsNotBlamedButOnePlannedAfterIs() {
    plan(flow("ACD", 2), flow("CD", 2));
    feed(diamond(2, "CD"));
    write("A", put(A_VIA_C), put(A_VIA_B));
    assertThat(violations).isEmpty();
    assertThat(harm).hasSize(2);

    view = diamond(2, "CD");
    plan(flow("ABD", 2));
    write("A", put(A_VIA_C));
    assertThat(kinds()).containsExactly(BLACK_HOLE);
  }

  @Test
  void aLinkStartsWithTheLoadThatAFailureUnknownToThePlannerKeepsFromIt() {
    plan(flow("ACD", 2), flow("CD", 2));
    write("A", put(A_VIA_C));
    feed(diamond(2, "AC"));
    plan(flow("ABD", 6), flow("CD", 6));
    rejoinCdByWayOfB();
  }

  @Test
  void aLinkInheritsTheLoadThatAFailureUnknownToThePlannerKeepsFromIt() {
    plan(flow("ACD", 2), flow("CD", 2));
    long old = conditions;
    inFlight = List.of(old);
    plan(flow("ABD", 6), flow("CD", 6));
    feed(diamond(2, "AC"));
    feed(new TableChange("A", 1L, old, put(A_VIA_C)));
    rejoinCdByWayOfB();
  }

  /** To a planner that believes in A-C, this leaves the 12 Mbit/s on C-D as they were. */
  private void rejoinCdByWayOfB() {
    write("B", put(transit(2, output("C"))));
    write("A", put(group(1, bucket(1, 2, "B"))));
    assertThat(violations).isEmpty();
    assertThat(inspect().getFlows().get(0).getPaths()).containsExactly(path("ABCD", 6));

    write("A", put(A_VIA_B));
    write("C", put(C_VIA_B));
    assertThat(kinds()).containsExactly(CONGESTION);
  }

  @Test
  void aLateWriteIsJudgedByItsOwnDemands() {
    plan(flow("ACD", 2), flow("CD", 2));
    long old = conditions;
    inFlight = List.of(old);
    plan(flow("ABD", 9), flow("CD", 9));
    feed(new TableChange("A", 1L, old, put(A_VIA_C)));
    write("A", put(A_VIA_B));

    assertThat(violations).isEmpty();
  }

  @Test
  void aRebootComesFromOutside() {
    var held = new Tables(List.of(transit(1, output("D"))), List.of(), List.of());
    feed(new TableSnapshot("B", held, 0L, 0L));
    assertThat(harm).isEmpty();

    feed(new TableSnapshot("B", new Tables(List.of(), List.of(), List.of()), 0L, 0L));
    assertThat(harm).singleElement().asString().contains("switch B restarted");
    assertThat(inspect().getFlows().get(0).getPaths()).isEmpty();
    assertThat(violations).isEmpty();
  }
}
