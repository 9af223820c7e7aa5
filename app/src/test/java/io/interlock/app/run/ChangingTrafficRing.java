package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.interlock.app.FourSwitchNetwork;
import io.interlock.app.KafkaTopicObserver;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.records.DeadLetter;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.Inspection;
import io.interlock.records.Interval;
import io.interlock.records.Link;
import io.interlock.records.Outcome;
import io.interlock.records.PathRate;
import io.interlock.records.RoutingTarget;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.records.UpdateReport;
import io.interlock.schemas.wire.Topic;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * One network, a ring with chords, whose seeded traffic changes enough to move flows each interval.
 */
final class ChangingTrafficRing {
  /** What an observer must follow for {@link #assertNothingLost}. */
  static final Topic[] TOPICS = {
    Topic.REPORTS, Topic.DEAD_LETTERS, Topic.TE_JOURNAL, Topic.UPDATE_JOURNAL
  };

  private static final int SWITCHES = 6;

  final String network;

  private final KafkaRecordPublisher publisher;
  private final Random random;
  private long fed;

  /** Announces the network. Its switches take the usual times, multiplied by the slowness. */
  ChangingTrafficRing(String network, KafkaRecordPublisher publisher, long seed, double slowness) {
    this.network = network;
    this.publisher = publisher;
    random = new Random(seed);
    List<Link> links =
        new ArrayList<>(
            List.of(FourSwitchNetwork.link("s0", "s3", 2), FourSwitchNetwork.link("s1", "s4", 2)));
    List<Switch> switches = new ArrayList<>();
    for (int node = 0; node < SWITCHES; node++) {
      links.add(FourSwitchNetwork.link("s" + node, "s" + (node + 1) % SWITCHES, 1));
      switches.add(
          Switch.newBuilder()
              .setId("s" + node)
              .setInsertMs(5 * slowness)
              .setModifyMs(11 * slowness)
              .setDeleteMs(slowness)
              .build());
    }
    publisher.publish(Topic.LINK_STATE, network, new Topology(switches, links)).join();
  }

  long fed() {
    return fed;
  }

  /** Sends the next matrix, and returns once the broker has acknowledged it. */
  void feed() {
    List<FlowDemand> flows =
        IntStream.range(0, 2 * SWITCHES)
            .mapToObj(
                n ->
                    FourSwitchNetwork.flow(
                        "s" + n / 2, "s" + (n / 2 + 2 + n % 2) % SWITCHES, 1 + random.nextInt(70)))
            .toList();
    publisher
        .publish(Topic.TRAFFIC_MATRIX, network, new TrafficMatrix(1000 * ++fed, 0, 1, flows))
        .join();
  }

  UpdateReport awaitApplied(KafkaTopicObserver observer) {
    return observer.await(network, UpdateReport.class, report -> report.getInterval() == fed);
  }

  /**
   * Nothing was lost or repeated on the way, the checker found no violation, and the last plan is
   * in place.
   */
  void assertNothingLost(KafkaTopicObserver observer) {
    feed();
    assertThat(awaitApplied(observer).getOutcome()).isEqualTo(Outcome.COMPLETED);
    Inspection inspection = observer.inspect(network);
    observer.catchUp();

    assertThat(inspection.getViolations()).isEqualTo(FourSwitchNetwork.NO_VIOLATIONS);
    assertThat(observer.all(network, DeadLetter.class)).isEmpty();
    assertThat(observer.decided(network, Interval.class))
        .map(Interval::getTimeMs)
        .containsExactlyElementsOf(LongStream.rangeClosed(1, fed).mapToObj(n -> 1000 * n).toList());
    List<RoutingTarget> targets = observer.decided(network, RoutingTarget.class);
    assertThat(observer.all(network, UpdateReport.class))
        .map(UpdateReport::getTarget)
        .doesNotHaveDuplicates()
        .containsExactlyElementsOf(targets.stream().map(RoutingTarget::getPlan).toList());
    Map<String, Double> planned = rates(targets.get(targets.size() - 1).getFlows());
    Map<String, Double> installed = rates(inspection.getFlows());
    assertThat(installed).containsOnlyKeys(planned.keySet());
    planned.forEach(
        (path, mbps) -> assertThat(installed.get(path)).as(path).isCloseTo(mbps, within(1e-3)));
  }

  private static Map<String, Double> rates(List<FlowRoute> flows) {
    return flows.stream()
        .flatMap(flow -> flow.getPaths().stream())
        .collect(
            Collectors.toMap(path -> String.join("-", path.getNodes()), PathRate::getRateMbps));
  }
}
