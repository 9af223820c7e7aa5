package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.Watch.Effect;
import io.interlock.dataplane.emulator.PacketWalk;
import io.interlock.dataplane.emulator.SwitchTables;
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
import io.interlock.records.ViolationKind;
import io.interlock.records.Write;
import io.interlock.records.checker.Allowance;
import io.interlock.records.checker.HeldEntry;
import io.interlock.records.checker.KeptConditions;
import io.interlock.records.checker.Tally;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.Entry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableLayout;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * Inspects the tables of emulated switches after each write, by sending every flow that the write
 * can affect through them. It knows nothing of how the write was scheduled.
 *
 * <p>A violation is harm that a write did and that its planner could have foreseen. So a write is
 * judged by the demands and the view of the Conditions that it names, and all other harm is
 * reported as coming from outside.
 */
final class Checker implements Decider {
  /** A write for Conditions older than these is blamed only for loops and overflows. */
  static final int KEPT_CONDITIONS = 3;

  private static final String VIEW_ROW = "view";
  private static final String TALLY_ROW = "tally";
  private static final String CONDITIONS_ROW = "conditions/";

  private final int keptConditions;
  private final HeldTables tables;
  private final NavigableMap<Long, Watch> watches = new TreeMap<>();
  private NetworkView view = new NetworkView(0L, new Topology(List.of(), List.of()));
  private PacketWalk walk;
  private FallbackLoops fallback;
  private Tally tally;

  Checker(SortedMap<String, SpecificRecord> rows, int keptConditions) {
    this.keptConditions = keptConditions;
    tables = new HeldTables(ofType(HeldEntry.class, rows));
    view = (NetworkView) rows.getOrDefault(VIEW_ROW, view);
    tally = (Tally) rows.getOrDefault(TALLY_ROW, Findings.NO_HARM);
    walk = tables.walkOn(view);
    fallback = new FallbackLoops(walk);
    for (KeptConditions kept : ofType(KeptConditions.class, rows)) {
      Traffic traffic = new Traffic(kept.getConditions().getFlows(), walk);
      Traffic believed = asBelieved(kept.getConditions(), traffic);
      watches.put(kept.getConditions().getNumber(), new Watch(kept, traffic, believed));
    }
    for (Allowance allowance : ofType(Allowance.class, rows)) {
      Objects.requireNonNull(watches.get(allowance.getConditions())).bounds().restore(allowance);
    }
  }

  @Override
  public Decision decide(Entry entry) {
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
    Watch own = watches.get(change.getConditions());
    Watch judge = own == null && !watches.isEmpty() ? watches.lastEntry().getValue() : own;
    Set<Long> loopedBefore = fallback.from(switchId, written.get(0)).keySet();
    int heldBefore = tables.of(switchId).ruleCount(TableLayout.TRANSIT);
    if (tables.apply(switchId, change.getWrite(), decision) instanceof SwitchTables.Refused no) {
      decision.reject("switch " + switchId + " cannot have made this write: " + no.reason());
      return;
    }
    Findings findings = new Findings();
    judgeTable(switchId, heldBefore, findings);
    SortedMap<Long, String> loops = fallback.from(switchId, written.get(0));
    loops.keySet().removeAll(loopedBefore);
    loops.values().forEach(loop -> findings.violation(ViolationKind.LOOP, loop));
    for (Watch watch : watches.values()) {
      Effect effect = watch.follow(switchId, written);
      if (watch == own) {
        watch.judgeFlows(change, effect, findings);
        watch.judgeLinks(effect.real(), findings);
      } else if (watch.conditions().getNumber() > change.getConditions()) {
        watch.inherit(effect, decision);
      } else {
        watch.excuse(effect, decision);
      }
      if (own == null && watch == judge) {
        watch.judgeFlows(change, effect, findings);
      }
    }
    findings.reportViolations(change, decision);
    report(findings, "a write to " + switchId + " was planned on what no longer holds", decision);
  }

  private void judgeTable(String switchId, int heldBefore, Findings findings) {
    int held = tables.of(switchId).ruleCount(TableLayout.TRANSIT);
    int node = walk.network().switchNumber(switchId);
    if (held > heldBefore && node != Network.NONE) {
      int capacity = walk.network().node(node).getRuleCapacity().orElse(SwitchTables.UNLIMITED);
      if (held > capacity) {
        findings.violation(
            ViolationKind.TABLE_OVERFLOW,
            "switch " + switchId + " holds " + held + " entries, with room for " + capacity);
      }
    }
  }

  private void onConditions(Conditions conditions, Decision decision) {
    if (!watches.isEmpty() && conditions.getNumber() <= watches.lastKey()) {
      decision.reject("Conditions " + conditions.getNumber() + " follow " + watches.lastKey());
      return;
    }
    // The scheduler and ingest write to this journal independently, so either may be first.
    onView(conditions.getView(), decision);
    Traffic earlier = watches.isEmpty() ? null : watches.lastEntry().getValue().traffic();
    Traffic traffic = new Traffic(conditions.getFlows(), walk);
    Traffic believed = asBelieved(conditions, traffic);
    KeptConditions kept = Watch.begin(conditions, traffic, believed);
    Watch watch = new Watch(kept, traffic, believed);
    watches.put(conditions.getNumber(), watch);
    decision.put(CONDITIONS_ROW + conditions.getNumber(), kept);
    if (watches.size() > keptConditions) {
      Map.Entry<Long, Watch> oldest = watches.pollFirstEntry();
      oldest.getValue().bounds().removeRows(decision);
      decision.remove(CONDITIONS_ROW + oldest.getKey());
    }
    Findings findings = new Findings();
    watch.noteOverloadsSince(earlier, findings);
    report(findings, "demand surged", decision);
  }

  /** The traffic in the view that the Conditions were planned on. */
  private Traffic asBelieved(Conditions conditions, Traffic real) {
    return conditions.getView().getVersion() == view.getVersion()
        ? real
        : new Traffic(conditions.getFlows(), tables.walkOn(conditions.getView()));
  }

  private void onView(NetworkView newer, Decision decision) {
    if (newer.getVersion() <= view.getVersion()) {
      return;
    }
    walk = tables.walkOn(newer);
    fallback = new FallbackLoops(walk);
    view = newer;
    decision.put(VIEW_ROW, view);
    Findings findings = new Findings();
    for (Watch watch : watches.values()) {
      Traffic before = watch.moveTo(walk, decision);
      if (watch == watches.lastEntry().getValue()) {
        for (int flow = 0; flow < before.walks().size(); flow++) {
          noteHarm(before.walks().get(flow), watch.traffic().walks().get(flow), findings);
        }
        watch.noteOverloadsSince(before, findings);
      }
    }
    report(findings, "the network changed", decision);
  }

  private void onSnapshot(TableSnapshot snapshot, Decision decision) {
    String switchId = snapshot.getSwitchId();
    List<Write> writes = tables.differenceTo(switchId, snapshot.getTables());
    for (Write write : writes) {
      if (tables.apply(switchId, write, decision) instanceof SwitchTables.Refused refused) {
        decision.reject("switch " + switchId + " cannot hold " + refused.reason());
      }
    }
    Findings findings = new Findings();
    // Before any Conditions there is no traffic to harm: a first snapshot only sets the scene.
    if (!writes.isEmpty() && !watches.isEmpty()) {
      findings.outsideHarm(writes.size() + " entries differ from those last seen");
    }
    List<TableEntry> changed = writes.stream().map(Write::entry).toList();
    for (Watch watch : watches.values()) {
      watch.excuse(watch.follow(switchId, changed), decision);
    }
    report(findings, "switch " + switchId + " restarted", decision);
  }

  private Inspection inspection(InspectionRequest request) {
    List<FlowRoute> routes =
        watches.isEmpty()
            ? List.of()
            : watches.lastEntry().getValue().traffic().walks().stream()
                .map(FlowWalk::route)
                .toList();
    return new Inspection(request.getId(), tally.getViolations(), tally.getOutsideHarm(), routes);
  }

  private void report(Findings findings, String outsideCause, Decision decision) {
    if (!findings.isEmpty()) {
      findings.reportOutsideHarm(outsideCause, decision);
      tally = findings.addedTo(tally);
      decision.put(TALLY_ROW, tally);
    }
  }

  private static void noteHarm(FlowWalk before, FlowWalk after, Findings findings) {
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
