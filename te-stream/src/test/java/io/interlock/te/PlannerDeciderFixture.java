package io.interlock.te;

import static io.interlock.te.RoutingTestFixtures.flow;
import static io.interlock.te.RoutingTestFixtures.network;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.Control;
import io.interlock.records.Drain;
import io.interlock.records.Interval;
import io.interlock.records.Link;
import io.interlock.records.NetworkView;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Topology;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.decider.PipelineStage;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;
import org.junit.jupiter.api.BeforeEach;

/** Drives the planner's decider, which starts with the view of a triangle. */
abstract class PlannerDeciderFixture {
  static final Topology TRIANGLE = network("A B 10", "A C 10", "C B 10").topology();

  static final int REPAIR_FIRST_FROM_FLOWS = 20;

  private final PipelineStage stage =
      RoutingPlannerStage.create(new FakeRerouteTimeEstimator(1), REPAIR_FIRST_FROM_FLOWS);
  private final Decider decider = stage.start();
  private final SortedMap<String, SpecificRecord> rows = new TreeMap<>();
  long offset;

  @BeforeEach
  void learnTheNetwork() {
    assertThat(send(new NetworkView(1L, TRIANGLE, List.of())).backgroundTasks()).isEmpty();
  }

  /** Also checks that a decider restored from the rows decides the same. */
  Decision send(SpecificRecord event) {
    JournalEntry entry = new JournalEntry(++offset, 0, event);
    Decision restored = stage.restorer().apply(new TreeMap<>(rows)).decide(entry);
    Decision decision = decider.decide(entry);
    assertThat(restored.changes()).isEqualTo(decision.changes());
    assertThat(restored.outputs()).isEqualTo(decision.outputs());
    assertThat(restored.backgroundTasks().stream().map(work -> work.task().get()).toList())
        .isEqualTo(decision.backgroundTasks().stream().map(work -> work.task().get()).toList());
    decision.changes().forEach(change -> rows.compute(change.key(), (key, old) -> change.value()));
    return decision;
  }

  static SpecificRecord solve(Decision decision) {
    assertThat(decision.backgroundTasks()).hasSize(1);
    return decision.backgroundTasks().get(0).task().get();
  }

  static RoutingTarget target(Decision decision) {
    assertThat(decision.outputs())
        .filteredOn(output -> output.value() instanceof RoutingTarget)
        .extracting(Decision.Output::topic)
        .containsExactly(Topic.CHECKER_JOURNAL, Topic.UPDATE_JOURNAL);
    assertThat(Set.copyOf(decision.outputs(RoutingTarget.class))).hasSize(1);
    return decision.outputs(RoutingTarget.class).get(0);
  }

  static Interval interval(long number, double demandMbps) {
    return new Interval(number, number * 1000, List.of(flow("A", "B", demandMbps)));
  }

  static Control drain(String one, String other, boolean drained, boolean force) {
    return new Control("id", "test", new Drain(one, other, drained, force));
  }

  static NetworkView withoutDirectLink(long version) {
    List<Link> links =
        TRIANGLE.getLinks().stream()
            .map(
                link ->
                    Link.newBuilder(link)
                        .setUp(link.getFrom().equals("C") || link.getTo().equals("C"))
                        .build())
            .toList();
    return new NetworkView(version, new Topology(TRIANGLE.getSwitches(), links), List.of());
  }
}
