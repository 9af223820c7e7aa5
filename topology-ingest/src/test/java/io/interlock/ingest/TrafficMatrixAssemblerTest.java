package io.interlock.ingest;

import static io.interlock.ingest.IngestTestDriver.flow;
import static io.interlock.ingest.IngestTestDriver.topology;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.FlowDemand;
import io.interlock.records.Interval;
import io.interlock.records.LinkEvent;
import io.interlock.records.TrafficMatrix;
import java.util.List;
import org.junit.jupiter.api.Test;

class TrafficMatrixAssemblerTest {
  private static final FlowDemand AB = flow("A", "B", 5);
  private static final FlowDemand BA = flow("B", "A", 7);

  private final IngestTestDriver driver = new IngestTestDriver();

  @Test
  void joinsPartsThatComeInAnyOrderOrTwice() {
    driver.write(topology("A-B"), part(10, 1, BA), part(10, 1, BA));
    assertThat(driver.intervals).isEmpty();

    driver.write(part(10, 0, AB));
    assertThat(driver.intervals).containsExactly(new Interval(1L, 10L, List.of(AB, BA)));
  }

  @Test
  void dropsARepeatQuietlyAndSetsAnOlderMatrixAside() {
    driver.write(topology("A-B"), whole(10, AB), whole(10, BA), whole(9, BA), whole(11, BA));

    assertThat(driver.intervals).extracting(Interval::getTimeMs).containsExactly(10L, 11L);
    assertThat(driver.rejections).singleElement().asString().contains("older than interval 1");
  }

  @Test
  void goesOnAfterAMatrixFromAWrongClock() {
    driver.write(
        topology("A-B"),
        whole(2 * IngestTestDriver.START_MS, AB),
        whole(IngestTestDriver.START_MS, BA));

    assertThat(driver.intervals).extracting(Interval::getNumber).containsExactly(1L, 2L);
  }

  @Test
  void holdsWhatComesBeforeTheFirstTopology() {
    driver.write(new LinkEvent("A", "B", false, 0L, false), whole(10, AB), whole(11, BA));
    assertThat(driver.intervals).isEmpty();

    driver.write(topology("A-B"));
    assertThat(driver.intervals).hasSize(2);
    assertThat(driver.capacity("A", "B")).isZero();
    assertThat(driver.rows.keySet()).noneMatch(key -> key.startsWith("waiting"));
  }

  @Test
  void reportsBadFlowsAndPassesTheRestOn() {
    driver.write(topology("A-B"));
    driver.write(whole(10, flow("A", "Q", 1), AB, flow("B", "A", Double.NaN), flow("A", "A", 1)));

    assertThat(driver.intervals.get(0).getFlows()).containsExactly(AB);
    assertThat(driver.rejections)
        .singleElement()
        .asString()
        .contains("flow \"A>Q\": unknown switch \"Q\"", "flow \"B>A\": demand is NaN");
  }

  @Test
  void doesNotTakeAMatrixOfOnlyBadFlowsForAnIdleNetwork() {
    driver.write(topology("A-B"), whole(10, flow("P", "Q", 1)));

    assertThat(driver.intervals).isEmpty();
    assertThat(driver.rejections).hasSize(1);
  }

  @Test
  void boundsUnfinishedMatrices() {
    driver.write(topology("A-B"));
    for (int time = 0; time < 30; time++) {
      driver.write(part(time, 0, AB));
    }

    assertThat(driver.rows.keySet()).filteredOn(key -> key.startsWith("part")).hasSize(8);
    assertThat(driver.rejections).hasSize(22).allMatch(reason -> reason.contains("unfinished"));
    assertThat(driver.write(whole(30, AB)).rows.keySet()).noneMatch(key -> key.startsWith("part"));
  }

  @Test
  void refusesAPartBeyondItsCount() {
    driver.write(topology("A-B"), part(10, 2, AB));

    assertThat(driver.rejections).singleElement().asString().startsWith("part 2 of 2");
  }

  private static TrafficMatrix whole(long timeMs, FlowDemand... flows) {
    return new TrafficMatrix(timeMs, 0, 1, List.of(flows));
  }

  private static TrafficMatrix part(long timeMs, int part, FlowDemand flow) {
    return new TrafficMatrix(timeMs, part, 2, List.of(flow));
  }
}
