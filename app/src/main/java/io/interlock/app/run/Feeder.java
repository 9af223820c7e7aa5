package io.interlock.app.run;

import io.interlock.app.cluster.DataFolder;
import io.interlock.journal.client.Futures;
import io.interlock.records.Inventory;
import io.interlock.records.LinkEvent;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.TrafficMatrix;
import io.interlock.records.UpdateReport;
import io.interlock.schemas.FailureException;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;

/**
 * Plays a script into the public topics, each interval once the one before is applied. After a
 * restart it passes over what was applied, and the ingest stage drops anything sent twice.
 */
final class Feeder {
  /** Leaves room for an interval that was fed, but not yet applied, when the last run stopped. */
  private static final Duration GAP = Duration.ofDays(1);

  private static final Duration NEW_VIEW_WITHIN = Duration.ofSeconds(15);

  private final Pipeline pipeline;
  private final Watch watch;
  private final String network;

  Feeder(Pipeline pipeline, Watch watch, String network) {
    this.pipeline = pipeline;
    this.watch = watch;
    this.network = network;
  }

  /** Returns false if a stop was requested first, as {@link #play} does. */
  boolean announce(Inventory topology) {
    String name = "topology-" + network;
    String fingerprint = Script.fingerprintOf(List.of(topology));
    Optional<NetworkView> before = watch.view();
    boolean known =
        DataFolder.note(pipeline.folder().path(), name).equals(Optional.of(fingerprint));
    send(Topic.LINK_STATE, topology);
    // An edit gives a new view, unless it changes nothing that a view shows.
    Instant patience = Instant.now().plus(known ? Duration.ZERO : NEW_VIEW_WITHIN);
    boolean taken =
        watch.await(
            "starting the stages",
            () ->
                !watch.view().equals(before)
                    || (before.isPresent() && !Instant.now().isBefore(patience)));
    if (taken) {
      pipeline.folder().keep(name, fingerprint);
    }
    return taken;
  }

  boolean play(Script script, Duration pace) {
    Bookmark bookmark = null;
    Instant due = Instant.now();
    for (int number = 1; script.scenes().hasNext(); number++) {
      Script.Scene scene = script.scenes().next();
      if (bookmark == null) {
        bookmark = open(script, scene.matrix().getTimeMs());
      }
      long timeMs = scene.matrix().getTimeMs() + bookmark.shiftMs();
      if (timeMs <= bookmark.appliedMs() || hasEnded(timeMs)) {
        continue;
      }
      Instant start = due;
      if (!watch.idleUntil(() -> !Instant.now().isBefore(start))) {
        return false;
      }
      due = Instant.now().plus(pace);
      if (!scene.events().stream().allMatch(this::play)) {
        return false;
      }
      scene.policies().forEach(request -> send(Topic.POLICY, request));
      send(Topic.TRAFFIC_MATRIX, new TrafficMatrix(timeMs, 0, 1, scene.matrix().getFlows()));
      if (!watch.await("applying interval " + number, () -> isSettled() && hasEnded(timeMs))) {
        return false;
      }
      new Bookmark(bookmark.fingerprint(), bookmark.shiftMs(), timeMs)
          .keep(pipeline.folder(), network);
    }
    return watch.await("applying the last change", this::isSettled);
  }

  /** A failure is repaired before the next interval, so that each has its own update. */
  private boolean play(LinkEvent event) {
    LinkEvent now = LinkEvent.newBuilder(event).setTimeMs(System.currentTimeMillis()).build();
    send(Topic.LINK_STATE, now);
    return event.getUp()
        || watch.await(
            "repairing a failure",
            () -> watch.view().filter(view -> isDown(view, event)).isPresent() && isSettled());
  }

  /**
   * Intervals only move forward. So traffic that differs from what this folder was last fed is
   * moved to begin after the last interval, where it would otherwise be taken for a repeat.
   */
  private Bookmark open(Script script, long firstTimeMs) {
    Optional<Bookmark> kept = Bookmark.read(pipeline.folder(), network);
    if (kept.isPresent() && kept.get().fingerprint().equals(script.fingerprint())) {
      return kept.get();
    }
    long appliedMs =
        Math.max(
            kept.map(Bookmark::appliedMs).orElse(Long.MIN_VALUE),
            watch.routing().map(UpdateReport::getIntervalTimeMs).orElse(Long.MIN_VALUE));
    long shiftMs = firstTimeMs > appliedMs ? 0 : appliedMs + GAP.toMillis() - firstTimeMs;
    Bookmark fresh = new Bookmark(script.fingerprint(), shiftMs, appliedMs);
    fresh.keep(pipeline.folder(), network);
    return fresh;
  }

  private boolean hasEnded(long timeMs) {
    return watch.routing().filter(last -> last.getIntervalTimeMs() >= timeMs).isPresent();
  }

  /** Whether no routing update is under way or owed. Throws if one that is owed will never come. */
  private boolean isSettled() {
    Optional<String> failure = watch.takeFailedSolve();
    if (failure.isPresent()) {
      throw new FailureException(failure.get());
    }
    Optional<UpdateReport> last = watch.routing();
    long newestView = watch.view().map(NetworkView::getVersion).orElse(0L);
    return last.isEmpty()
        || (last.get().getOutcome() != Outcome.SUPERSEDED && last.get().getView() >= newestView);
  }

  private static boolean isDown(NetworkView view, LinkEvent event) {
    Network links = new Network(view.getTopology());
    int link = links.linkNumber(event.getFrom(), event.getTo());
    return link == Network.NONE || links.capacityMbps(link) == 0;
  }

  private void send(Topic topic, SpecificRecord record) {
    Futures.await(pipeline.publisher().publish(topic, network, record));
  }
}
