package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.PlannedTrafficModel.WriteEffect;
import io.interlock.dataplane.emulator.EmulatedSwitchTables;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.records.Conditions;
import io.interlock.records.FlowRoute;
import io.interlock.records.Inspection;
import io.interlock.records.InspectionRequest;
import io.interlock.records.NetworkView;
import io.interlock.records.Resumed;
import io.interlock.records.TableChange;
import io.interlock.records.TableEntry;
import io.interlock.records.TableSnapshot;
import io.interlock.records.Tick;
import io.interlock.records.Topology;
import io.interlock.records.Write;
import io.interlock.records.checker.Allowance;
import io.interlock.records.checker.HeldEntry;
import io.interlock.records.checker.KeptConditions;
import io.interlock.records.checker.Tally;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.table.TableLayout;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * Checks the tables of emulated switches after each write, by tracing every flow that the write can
 * affect. It knows nothing of how the write was scheduled. The invariants are {@link NoBlackHole},
 * {@link NoLoop}, {@link NoCongestion}, {@link OneVersion} and {@link TableFits}.
 *
 * <p>A violation is harm that a write did and that its planner could have foreseen. Each write
 * names a {@link Conditions} record, which holds the demands and the network view that it was
 * planned on, and is judged by those. All other harm is reported as outside harm.
 */
final class DataplaneChecker implements Decider {
  /** A write for Conditions older than these is blamed only for loops and overflows. */
  static final int KEPT_CONDITIONS = 3;

  private static final String VIEW_ROW = "view";
  private static final String TALLY_ROW = "tally";
  private static final String CONDITIONS_ROW = "conditions/";

  private final int keptConditions;
  private final ShadowSwitchTables tables;
  private final NavigableMap<Long, PlannedTrafficModel> models = new TreeMap<>();
  private NetworkView view = new NetworkView(0L, new Topology(List.of(), List.of()), List.of());
  private PacketTracer tracer;
  private FallbackRouteLoopFinder fallbackLoops;
  private Tally tally;

  DataplaneChecker(SortedMap<String, SpecificRecord> rows, int keptConditions) {
    this.keptConditions = keptConditions;
    tables = new ShadowSwitchTables(ofType(HeldEntry.class, rows));
    view = (NetworkView) rows.getOrDefault(VIEW_ROW, view);
    tally = (Tally) rows.getOrDefault(TALLY_ROW, ViolationCollector.NO_HARM);
    tracer = tables.tracerOn(view);
    fallbackLoops = new FallbackRouteLoopFinder(tracer);
    for (KeptConditions kept : ofType(KeptConditions.class, rows)) {
      TracedTraffic traffic = new TracedTraffic(kept.getConditions().getFlows(), tracer);
      TracedTraffic believed = asBelieved(kept.getConditions(), traffic);
      models.put(
          kept.getConditions().getNumber(), new PlannedTrafficModel(kept, traffic, believed));
    }
    for (Allowance allowance : ofType(Allowance.class, rows)) {
      Objects.requireNonNull(models.get(allowance.getConditions())).limits().restore(allowance);
    }
  }

  @Override
  public Decision decide(JournalEntry entry) {
    Decision decision = new Decision();
    SpecificRecord event = entry.event();
    if (event instanceof TableChange change) {
      onWrite(change, decision);
    } else if (event instanceof Conditions conditions) {
      onConditions(conditions, decision);
    } else if (event instanceof NetworkView newer) {
      onView(newer, decision);
    } else if (event instanceof TableSnapshot snapshot) {
      onSnapshot(snapshot, decision);
    } else if (event instanceof InspectionRequest request) {
      decision.emit(Topic.REPORTS, inspection(request));
    } else if (!(event instanceof Resumed || event instanceof Tick)) {
      decision.reject("the checker does not read a " + event.getSchema().getName());
    }
    return decision;
  }

  private void onWrite(TableChange change, Decision decision) {
    String switchId = change.getSwitchId();
    List<TableEntry> written = List.of(change.getWrite().entry());
    PlannedTrafficModel ownModel = models.get(change.getConditions());
    PlannedTrafficModel judgingModel =
        ownModel == null && !models.isEmpty() ? models.lastEntry().getValue() : ownModel;
    SortedMap<Long, String> loopsBefore = fallbackLoops.from(switchId, written.get(0));
    int heldBefore = tables.of(switchId).ruleCount(TableLayout.TRANSIT);
    if (tables.apply(switchId, change.getWrite(), decision)
        instanceof EmulatedSwitchTables.Refused refused) {
      decision.reject("switch " + switchId + " cannot have made this write: " + refused.reason());
      return;
    }
    ViolationCollector findings = new ViolationCollector();
    int heldAfter = tables.of(switchId).ruleCount(TableLayout.TRANSIT);
    TableFits.check(tracer.network(), switchId, heldBefore, heldAfter, findings);
    NoLoop.checkFallback(loopsBefore, fallbackLoops.from(switchId, written.get(0)), findings);
    for (PlannedTrafficModel model : models.values()) {
      WriteEffect effect = model.applyWrites(switchId, written);
      if (model == ownModel) {
        model.judgeFlows(change, effect, findings);
        NoCongestion.check(model.traffic(), effect.real(), model.limits(), findings);
      } else if (model.conditions().getNumber() > change.getConditions()) {
        model.addStartingLoad(effect, decision);
      } else {
        model.addExcusedLoad(effect, decision);
      }
      if (ownModel == null && model == judgingModel) {
        model.judgeFlows(change, effect, findings);
      }
    }
    findings.reportViolations(change, decision);
    report(findings, "a write to " + switchId + " was planned on what no longer holds", decision);
  }

  private void onConditions(Conditions conditions, Decision decision) {
    if (!models.isEmpty() && conditions.getNumber() <= models.lastKey()) {
      decision.reject("Conditions " + conditions.getNumber() + " follow " + models.lastKey());
      return;
    }
    // The scheduler and ingest write to this journal independently, so either may be first.
    onView(conditions.getView(), decision);
    TracedTraffic earlier = models.isEmpty() ? null : models.lastEntry().getValue().traffic();
    TracedTraffic traffic = new TracedTraffic(conditions.getFlows(), tracer);
    TracedTraffic believed = asBelieved(conditions, traffic);
    KeptConditions kept = PlannedTrafficModel.begin(conditions, traffic, believed);
    PlannedTrafficModel model = new PlannedTrafficModel(kept, traffic, believed);
    models.put(conditions.getNumber(), model);
    decision.put(CONDITIONS_ROW + conditions.getNumber(), kept);
    if (models.size() > keptConditions) {
      Map.Entry<Long, PlannedTrafficModel> oldest = models.pollFirstEntry();
      oldest.getValue().limits().removeRows(decision);
      decision.remove(CONDITIONS_ROW + oldest.getKey());
    }
    ViolationCollector findings = new ViolationCollector();
    NoCongestion.noteOverloads(earlier, traffic, findings);
    report(findings, "demand surged", decision);
  }

  /** The traffic as the planner saw it: traced on the view that the Conditions hold. */
  private TracedTraffic asBelieved(Conditions conditions, TracedTraffic real) {
    return conditions.getView().getVersion() == view.getVersion()
        ? real
        : new TracedTraffic(conditions.getFlows(), tables.tracerOn(conditions.getView()));
  }

  private void onView(NetworkView newer, Decision decision) {
    if (newer.getVersion() <= view.getVersion()) {
      return;
    }
    tracer = tables.tracerOn(newer);
    fallbackLoops = new FallbackRouteLoopFinder(tracer);
    view = newer;
    decision.put(VIEW_ROW, view);
    ViolationCollector findings = new ViolationCollector();
    for (PlannedTrafficModel model : models.values()) {
      TracedTraffic before = model.retraceOn(tracer, decision);
      if (model == models.lastEntry().getValue()) {
        for (int flow = 0; flow < before.traces().size(); flow++) {
          noteHarm(before.traces().get(flow), model.traffic().traces().get(flow), findings);
        }
        NoCongestion.noteOverloads(before, model.traffic(), findings);
      }
    }
    report(findings, "the network changed", decision);
  }

  private void onSnapshot(TableSnapshot snapshot, Decision decision) {
    String switchId = snapshot.getSwitchId();
    List<Write> writes = tables.differenceTo(switchId, snapshot.getTables());
    for (Write write : writes) {
      if (tables.apply(switchId, write, decision) instanceof EmulatedSwitchTables.Refused refused) {
        decision.reject("switch " + switchId + " cannot hold " + refused.reason());
      }
    }
    ViolationCollector findings = new ViolationCollector();
    // Before any Conditions there is no traffic to harm, so a snapshot only fills the tables.
    if (!writes.isEmpty() && !models.isEmpty()) {
      findings.outsideHarm(writes.size() + " entries differ from those last seen");
    }
    List<TableEntry> changed = writes.stream().map(Write::entry).toList();
    for (PlannedTrafficModel model : models.values()) {
      model.addExcusedLoad(model.applyWrites(switchId, changed), decision);
    }
    report(findings, "switch " + switchId + " restarted", decision);
  }

  private Inspection inspection(InspectionRequest request) {
    List<FlowRoute> routes =
        models.isEmpty()
            ? List.of()
            : models.lastEntry().getValue().traffic().traces().stream()
                .map(FlowTrace::route)
                .toList();
    return new Inspection(request.getId(), tally.getViolations(), tally.getOutsideHarm(), routes);
  }

  private void report(ViolationCollector findings, String outsideCause, Decision decision) {
    if (!findings.isEmpty()) {
      findings.reportOutsideHarm(outsideCause, decision);
      tally = findings.addedTo(tally);
      decision.put(TALLY_ROW, tally);
    }
  }

  private static void noteHarm(FlowTrace before, FlowTrace after, ViolationCollector findings) {
    if (after.losesMoreThan(before)) {
      findings.outsideHarm(after.describeLoss());
    } else if (after.loopsMoreThan(before)) {
      findings.outsideHarm(after.describeLoop());
    }
  }

  private static <T> List<T> ofType(Class<T> type, SortedMap<String, SpecificRecord> rows) {
    return rows.values().stream().filter(type::isInstance).map(type::cast).toList();
  }
}
