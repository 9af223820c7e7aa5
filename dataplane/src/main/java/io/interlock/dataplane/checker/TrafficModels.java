package io.interlock.dataplane.checker;

import io.interlock.records.Conditions;
import io.interlock.records.NetworkView;
import io.interlock.records.OfferedFlow;
import io.interlock.records.RoutingTarget;
import io.interlock.records.TableChange;
import io.interlock.records.TableEntry;
import io.interlock.records.checker.Allowance;
import io.interlock.records.checker.KeptConditions;
import io.interlock.schemas.decider.Decision;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** The traffic of the newest Conditions, and of each earlier one that writes may still name. */
final class TrafficModels {
  private static final String ROW = "conditions/";

  private final NavigableMap<Long, PlannedTrafficModel> byNumber = new TreeMap<>();
  private final PlannerTargets targets;
  private final TraceCache traces;
  private final ReservedLinkLoads reserved;

  /** Held only so that its probes stay traced for the next interval. */
  private @Nullable TracedTraffic lastSteered;

  TrafficModels(
      SortedMap<String, SpecificRecord> rows,
      ShadowSwitchTables tables,
      NetworkView real,
      ReservedLinkLoads reserved) {
    this.reserved = reserved;
    targets = new PlannerTargets(rows);
    traces = new TraceCache(tables);
    for (SpecificRecord row : rows.values()) {
      if (row instanceof KeptConditions kept) {
        List<OfferedFlow> flows = targets.flowsOf(kept.getConditions());
        byNumber.put(
            kept.getConditions().getNumber(),
            PlannedTrafficModel.restore(kept, flows, traces, reserved));
      }
    }
    for (SpecificRecord row : rows.values()) {
      if (row instanceof Allowance allowance) {
        Objects.requireNonNull(byNumber.get(allowance.getConditions())).limits().restore(allowance);
      }
    }
    retraceOn(real);
  }

  /** Oldest first. */
  Collection<PlannedTrafficModel> all() {
    return byNumber.values();
  }

  Optional<PlannedTrafficModel> newest() {
    return Optional.ofNullable(byNumber.lastEntry()).map(Map.Entry::getValue);
  }

  /**
   * The scheduler says which Conditions its operations still name. A write that names any other is
   * held to the newest.
   */
  Optional<PlannedTrafficModel> of(TableChange write) {
    return Optional.ofNullable(byNumber.get(write.getConditions())).or(this::newest);
  }

  /** Takes a target. If a journal had lost it, the Conditions that need it may be here already. */
  void addTarget(RoutingTarget target, NetworkView real, Decision decision) {
    targets.add(target, decision);
    newest()
        .map(PlannedTrafficModel::conditions)
        .filter(waiting -> waiting.getPlan() == target.getPlan() && lacksTarget(waiting))
        .ifPresent(waiting -> begin(waiting, real, decision));
  }

  /** Starts on new Conditions, and ends those that no operation in flight names. */
  PlannedTrafficModel begin(Conditions given, NetworkView real, Decision decision) {
    for (long number : List.copyOf(byNumber.keySet())) {
      if (!given.getInFlight().contains(number)) {
        PlannedTrafficModel ended = Objects.requireNonNull(byNumber.remove(number));
        ended.limits().removeRows(decision);
        targets.release(ended.conditions(), decision);
        decision.remove(ROW + number);
      }
    }
    targets.keepFor(given, decision);
    PlannedTrafficModel model =
        PlannedTrafficModel.begin(
            given,
            targets.flowsOf(given),
            targets.of(given).map(RoutingTarget::getReserved).orElse(List.of()),
            traces,
            reserved,
            row -> decision.put(ROW + given.getNumber(), row));
    model.retraceOn(traces.routed(real));
    byNumber.put(given.getNumber(), model);
    forgetUnusedTraces();
    return model;
  }

  /** Whether the Conditions leave their flows to a target that is not here. */
  boolean lacksTarget(Conditions conditions) {
    return conditions.getMarkedOnly() && targets.of(conditions).isEmpty();
  }

  /** Follows a change of the real network. */
  void retraceOn(NetworkView real) {
    all().forEach(model -> model.retraceOn(traces.routed(real)));
    forgetUnusedTraces();
  }

  /**
   * Follows entries that were written or deleted. Every model must then catch up with the result.
   */
  TraceCache.TableEffect follow(String switchId, List<TableEntry> entries) {
    return traces.follow(switchId, entries);
  }

  /** A model's flows as all owners' tables forward them now. */
  TracedTraffic steered(PlannedTrafficModel model, NetworkView real) {
    lastSteered = new TracedTraffic(model.flows(), traces.steered(real));
    return lastSteered;
  }

  private void forgetUnusedTraces() {
    traces.keepOnly(
        Stream.concat(
                all().stream().flatMap(PlannedTrafficModel::allTraffic),
                Stream.ofNullable(lastSteered))
            .toList());
  }
}
