package io.interlock.app.pipeline;

import io.interlock.app.cluster.DataFolder;
import io.interlock.journal.client.KafkaFutures;
import io.interlock.records.Inventory;
import io.interlock.records.LinkEvent;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.TrafficMatrix;
import io.interlock.records.UpdateReport;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import io.interlock.te.RoutingPlannerStage;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;

/**
 * Plays a traffic scenario into the public topics, each interval once the one before is applied.
 * After a restart it skips what was applied, and the ingest stage drops anything sent twice.
 */
final class TrafficScenarioFeeder {
  /** Leaves room for an interval that was fed, but not yet applied, when the last run stopped. */
  private static final Duration GAP = Duration.ofDays(1);

  private static final Duration NEW_VIEW_WITHIN = Duration.ofSeconds(15);

  private final ControllerPipeline pipeline;
  private final RunProgressWatcher watcher;
  private final String network;

  TrafficScenarioFeeder(ControllerPipeline pipeline, RunProgressWatcher watcher, String network) {
    this.pipeline = pipeline;
    this.watcher = watcher;
    this.network = network;
  }

  /**
   * Sends the topology and waits for its view. Returns false if a stop was requested first, as
   * {@link #play} does.
   */
  boolean sendTopology(Inventory topology) {
    String name = "topology-" + network;
    String fingerprint = TrafficScenario.fingerprintOf(List.of(topology));
    Optional<NetworkView> before = watcher.view();
    boolean known =
        DataFolder.readText(pipeline.folder().path(), name).equals(Optional.of(fingerprint));
    send(Topic.LINK_STATE, topology);
    // An edited topology gives a new view unless the edit changes nothing in the view, so the wait
    // is limited.
    Instant deadline = Instant.now().plus(known ? Duration.ZERO : NEW_VIEW_WITHIN);
    boolean taken =
        watcher.await(
            "starting the stages",
            () ->
                !watcher.view().equals(before)
                    || (before.isPresent() && !Instant.now().isBefore(deadline)));
    if (taken) {
      pipeline.folder().writeText(name, fingerprint);
    }
    return taken;
  }

  boolean play(TrafficScenario scenario, Duration pace) {
    TrafficFeedBookmark progress = null;
    Instant due = Instant.now();
    for (int number = 1; scenario.steps().hasNext(); number++) {
      TrafficScenario.ScenarioStep step = scenario.steps().next();
      if (progress == null) {
        progress = loadProgress(scenario, step.matrix().getTimeMs());
      }
      long timeMs = step.matrix().getTimeMs() + progress.shiftMs();
      if (timeMs <= progress.appliedMs() || hasEnded(timeMs)) {
        continue;
      }
      Instant start = due;
      if (!watcher.awaitQuietly(() -> !Instant.now().isBefore(start))) {
        return false;
      }
      due = Instant.now().plus(pace);
      if (!step.events().stream().allMatch(this::play)) {
        return false;
      }
      step.policies().forEach(request -> send(Topic.POLICY, request));
      send(Topic.TRAFFIC_MATRIX, new TrafficMatrix(timeMs, 0, 1, step.matrix().getFlows()));
      if (!watcher.await("applying interval " + number, () -> isSettled() && hasEnded(timeMs))) {
        return false;
      }
      new TrafficFeedBookmark(progress.fingerprint(), progress.shiftMs(), timeMs)
          .save(pipeline.folder(), network);
    }
    return watcher.await("applying the last change", this::isSettled);
  }

  /** A failure is repaired before the next interval, so that each has its own update. */
  private boolean play(LinkEvent event) {
    LinkEvent now = LinkEvent.newBuilder(event).setTimeMs(System.currentTimeMillis()).build();
    send(Topic.LINK_STATE, now);
    return event.getUp()
        || watcher.await(
            "repairing a failure",
            () -> watcher.view().filter(view -> isDown(view, event)).isPresent() && isSettled());
  }

  /**
   * Loads or starts the scenario's progress. Interval times must increase, so a scenario that
   * differs from this folder's last one is shifted to begin after the last interval. Its intervals
   * would otherwise be dropped as repeats.
   */
  private TrafficFeedBookmark loadProgress(TrafficScenario scenario, long firstTimeMs) {
    Optional<TrafficFeedBookmark> kept = TrafficFeedBookmark.read(pipeline.folder(), network);
    if (kept.isPresent() && kept.get().fingerprint().equals(scenario.fingerprint())) {
      return kept.get();
    }
    long appliedMs =
        Math.max(
            kept.map(TrafficFeedBookmark::appliedMs).orElse(Long.MIN_VALUE),
            watcher
                .lastRoutingUpdate()
                .map(UpdateReport::getIntervalTimeMs)
                .orElse(Long.MIN_VALUE));
    long shiftMs = firstTimeMs > appliedMs ? 0 : appliedMs + GAP.toMillis() - firstTimeMs;
    TrafficFeedBookmark fresh = new TrafficFeedBookmark(scenario.fingerprint(), shiftMs, appliedMs);
    fresh.save(pipeline.folder(), network);
    return fresh;
  }

  private boolean hasEnded(long timeMs) {
    return watcher
        .lastRoutingUpdate()
        .filter(last -> last.getIntervalTimeMs() >= timeMs)
        .isPresent();
  }

  /**
   * Whether routing has caught up with the newest view and target. Throws if a solve has failed,
   * since the awaited update will then never come.
   */
  private boolean isSettled() {
    Optional<String> failure = watcher.takeFailedSolve();
    if (failure.isPresent()) {
      throw new CommandFailedException(failure.get());
    }
    Optional<UpdateReport> last = watcher.lastRoutingUpdate();
    long newestView = watcher.view().map(NetworkView::getVersion).orElse(0L);
    return last.isEmpty()
        || (last.get().getOutcome() != Outcome.SUPERSEDED
            && last.get().getView() >= newestView
            && !last.get().getCause().endsWith(RoutingPlannerStage.REPAIR));
  }

  private static boolean isDown(NetworkView view, LinkEvent event) {
    Network links = new Network(view.getTopology());
    int link = links.linkNumber(event.getFrom(), event.getTo());
    return link == Network.NONE || links.capacityMbps(link) == 0;
  }

  private void send(Topic topic, SpecificRecord record) {
    KafkaFutures.await(pipeline.publisher().publish(topic, network, record));
  }
}
