package io.interlock.update.dispatch;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.AccessEntry;
import io.interlock.records.AccessTarget;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.SwitchConnected;
import io.interlock.records.Tables;
import io.interlock.records.Topology;
import io.interlock.records.UpdateSettings;
import io.interlock.records.Write;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import io.interlock.update.UpdateSchedulerStage;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.Test;

/** A scheduler without any state meets a switch that an earlier one gave an access list. */
class AccessListAdoptionTest {
  private static final int EDGE_PORT = 9;
  private static final FieldMatch FROM_EDGE = FieldMatches.exact(Field.IN_PORT, EDGE_PORT);
  private static final FieldMatch HOST = FieldMatches.prefix(Field.IPV4_DST, "10.1.1.1/32");
  private static final FieldMatch SUBNET = FieldMatches.prefix(Field.IPV4_DST, "10.1.1.0/24");
  private static final FieldMatch ELSEWHERE = FieldMatches.prefix(Field.IPV4_DST, "10.2.0.0/16");

  private final Decider scheduler = UpdateSchedulerStage.STAGE.start();
  private final List<Write> writes = new ArrayList<>();
  private long offset;

  @Test
  void keepsTheListAndRemovesOtherStrays() {
    Rule stray = deny(7, FieldMatches.exact(Field.DSCP, 1));

    connect(deny(65_535, HOST), stray);

    assertThat(writes).containsExactly(new Write(true, stray));
  }

  @Test
  void replacesTheListWithoutAGap() {
    connect(deny(65_535, ELSEWHERE), deny(65_534, HOST));

    apply(ELSEWHERE, SUBNET);

    assertThat(writes)
        .containsExactly(
            new Write(false, deny(65_533, SUBNET)), new Write(true, deny(65_534, HOST)));
  }

  @Test
  void leavesNeitherOfTwoRulesThatShareAPriority() {
    connect(deny(65_535, ELSEWHERE), deny(65_535, HOST));

    apply();

    assertThat(writes)
        .containsExactlyInAnyOrder(
            new Write(true, deny(65_535, ELSEWHERE)), new Write(true, deny(65_535, HOST)));
  }

  private static Rule deny(int priority, FieldMatch test) {
    return new Rule(TableLayout.ACCESS, priority, List.of(FROM_EDGE, test), List.of(), 0);
  }

  private void connect(Rule... held) {
    send(UpdateSettings.newBuilder().setDrainMs(0).setFallback(false).build());
    send(new SwitchConnected("A", 1L, new Tables(List.of(held), List.of(), List.of()), false));
    Switch only = Switch.newBuilder().setId("A").setEdgePort(EDGE_PORT).build();
    send(new NetworkView(1L, new Topology(List.of(only), List.of()), List.of()));
  }

  private void apply(FieldMatch... denied) {
    List<AccessEntry> entries =
        Stream.of(denied).map(test -> new AccessEntry(List.of(test), List.of())).toList();
    send(new AccessTarget("A", 1L, "a new list", entries, false));
  }

  private void send(SpecificRecord event) {
    Decision decision = scheduler.decide(new JournalEntry(offset++, offset, event));
    assertThat(decision.rejections()).isEmpty();
    for (var output : decision.outputs()) {
      if (output.value() instanceof Operation operation) {
        writes.addAll(operation.getWrites());
        send(new Acknowledgement("A", operation.getSession(), operation.getSequence(), 1.0, null));
      }
    }
    decision.backgroundTasks().forEach(work -> send(work.task().get()));
  }
}
