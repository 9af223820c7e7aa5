package io.interlock.ingest;

import io.interlock.ingest.demand.DemandEstimator;
import io.interlock.ingest.demand.DemandIntervalEmitter;
import io.interlock.ingest.demand.TrafficMatrixAssembler;
import io.interlock.ingest.linkstate.LinkStateTracker;
import io.interlock.ingest.model.LinkBundles;
import io.interlock.ingest.rows.SingleStoredRow;
import io.interlock.records.AdjacencyEvent;
import io.interlock.records.Control;
import io.interlock.records.ControlResult;
import io.interlock.records.DrainList;
import io.interlock.records.FlowCounters;
import io.interlock.records.IngestSettings;
import io.interlock.records.Inventory;
import io.interlock.records.LinkEvent;
import io.interlock.records.PortEvent;
import io.interlock.records.Resumed;
import io.interlock.records.RouterEvent;
import io.interlock.records.SwitchEvent;
import io.interlock.records.Tick;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.records.TrafficSample;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.wire.Topic;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * Decides the ingest stage's journal: passes each entry to the link-state or demand code, and
 * rejects bad input as a dead letter.
 */
final class TopologyAndDemandDecider implements Decider {
  private static final IngestSettings DEFAULTS = IngestSettings.newBuilder().build();

  private final SingleStoredRow<IngestSettings> settings;
  private final EarlyEventBuffer earlyEvents;
  private final LinkStateTracker linkState;
  private final TrafficMatrixAssembler matrixAssembler;
  private final DemandEstimator estimator;

  TopologyAndDemandDecider(SortedMap<String, SpecificRecord> stored) {
    settings = new SingleStoredRow<>("settings", IngestSettings.class, stored);
    earlyEvents = new EarlyEventBuffer(stored);
    linkState = new LinkStateTracker(stored, this::settings);
    DemandIntervalEmitter intervalEmitter = new DemandIntervalEmitter(stored);
    matrixAssembler = new TrafficMatrixAssembler(stored, intervalEmitter);
    estimator =
        new DemandEstimator(stored, this::settings, linkState::publishedNames, intervalEmitter);
  }

  @Override
  public Decision decide(JournalEntry entry) {
    Decision decision = new Decision();
    long nowMs = entry.timeMs();
    boolean hadView = linkState.hasView();
    runOrReject(() -> dispatch(entry, decision), "", decision);
    runOrReject(() -> linkState.advance(nowMs, decision), "", decision);
    if (!hadView && linkState.hasView()) {
      for (SpecificRecord event : earlyEvents.drain(decision)) {
        String context = "a " + event.getSchema().getName() + " that waited for this topology: ";
        runOrReject(() -> dispatchWithView(event, nowMs, decision), context, decision);
        runOrReject(() -> linkState.advance(nowMs, decision), context, decision);
      }
    }
    estimator.advance(nowMs, decision);
    return decision;
  }

  private void dispatch(JournalEntry entry, Decision decision) {
    SpecificRecord event = entry.event();
    if (event instanceof Tick || event instanceof Resumed) {
      return;
    }
    if (event instanceof IngestSettings given) {
      configure(IngestStage.checked(given), decision);
    } else if (event instanceof Topology topology) {
      linkState.declare(LinkBundles.inventoryOf(topology), decision);
    } else if (event instanceof Inventory inventory) {
      linkState.declare(inventory, decision);
    } else if (event instanceof RouterEvent router) {
      linkState.on(router, entry.timeMs(), decision);
    } else if (event instanceof AdjacencyEvent adjacency) {
      linkState.on(adjacency, entry.timeMs(), decision);
    } else if (event instanceof DrainList drains) {
      linkState.on(drains, decision);
    } else if (event instanceof Control control) {
      applyControl(control, entry.timeMs(), decision);
    } else if (linkState.hasView()) {
      dispatchWithView(event, entry.timeMs(), decision);
    } else {
      earlyEvents.add(entry, decision);
    }
  }

  private void dispatchWithView(SpecificRecord event, long nowMs, Decision decision) {
    if (event instanceof LinkEvent link) {
      linkState.on(link, nowMs, decision);
    } else if (event instanceof SwitchEvent node) {
      linkState.on(node, nowMs, decision);
    } else if (event instanceof PortEvent port) {
      linkState.on(port, nowMs, decision);
    } else if (event instanceof TrafficMatrix matrix) {
      matrixAssembler.accept(matrix, linkState.publishedNames(), nowMs, decision);
    } else if (event instanceof FlowCounters reading) {
      estimator.on(reading, nowMs, decision);
    } else if (event instanceof TrafficSample sample) {
      estimator.on(sample, nowMs, decision);
    } else {
      decision.reject("the ingest stage does not take a " + event.getSchema().getName());
    }
  }

  private void configure(IngestSettings given, Decision decision) {
    if (given.getWindowMs() != settings().getWindowMs()) {
      estimator.windowChanged(decision);
    }
    if (settings.set(given, decision)) {
      linkState.settingsChanged();
    }
  }

  /** Applies an operator's command to fail or restore a link of an emulated network. */
  private void applyControl(Control control, long nowMs, Decision decision) {
    String refusal = null;
    try {
      if (!(control.getAction() instanceof LinkEvent event)) {
        throw new BadInputException("that command is not the ingest stage's");
      }
      linkState.on(event, nowMs, decision);
    } catch (BadInputException e) {
      refusal = e.reason();
    }
    decision.emit(Topic.REPORTS, new ControlResult(control, refusal));
  }

  private IngestSettings settings() {
    return settings.get().orElse(DEFAULTS);
  }

  private static void runOrReject(Runnable step, String context, Decision decision) {
    try {
      step.run();
    } catch (BadInputException e) {
      decision.reject(context + e.reason());
    }
  }
}
