package io.interlock.update.routing;

import io.interlock.records.OperationKind;
import io.interlock.records.TableEntry;
import io.interlock.records.Write;
import io.interlock.schemas.table.TableEntries;
import io.interlock.update.forwarding.FallbackRoutePlanner;
import io.interlock.update.forwarding.RoutingEntryFormat;
import io.interlock.update.forwarding.TunnelRegistry;
import io.interlock.update.planning.LinkAndTableResources;
import io.interlock.update.planning.PhasedTablePlanner;
import io.interlock.update.planning.PlanningSnapshot;
import io.interlock.update.planning.UpdatePlanBuilder;
import io.interlock.update.planning.UpdateStepBuilder;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Deletes the entries that belong to no known flow, tunnel or fallback route, such as those of an
 * earlier controller. Rules that admit packets go first, then after a drain the transit rules, then
 * groups, then meters.
 */
final class StrayEntryCleanup {
  private static final int TRANSIT_WAVE = 1;

  private record Stray(int node, TableEntry entry) {}

  private final PlanningSnapshot snapshot;
  private final SortedMap<Integer, List<Stray>> waves = new TreeMap<>();

  /** Finds the strays: the entries of routing's tables that none of these accounts for. */
  StrayEntryCleanup(
      PlanningSnapshot snapshot,
      List<IngressFlowState> flows,
      TunnelRegistry tunnels,
      FallbackRoutePlanner fallback) {
    this.snapshot = snapshot;
    if (snapshot.installedTarget().isPresent()) {
      // The last plan removed them, and a read that found another would have called for a new one.
      return;
    }
    List<Set<String>> flowEntries = new ArrayList<>();
    snapshot.switchTables().forEach(unused -> flowEntries.add(new HashSet<>()));
    for (IngressFlowState flow : flows) {
      flow.expected
          .entries()
          .forEach(entry -> flowEntries.get(flow.ingress).add(TableEntries.identity(entry)));
    }
    for (int at = 0; at < flowEntries.size(); at++) {
      int node = at;
      snapshot
          .switchTables()
          .get(node)
          .expected()
          .forEach(
              (identity, held) -> {
                TableEntry entry = held.entry();
                if (snapshot.isReachable(node)
                    && RoutingEntryFormat.isManagedByRouting(held)
                    && !flowEntries.get(node).contains(identity)
                    && !fallback.accountsFor(identity, entry)
                    && !tunnels.accountsFor(node, identity, entry)) {
                  waves
                      .computeIfAbsent(wave(entry), unused -> new ArrayList<>())
                      .add(new Stray(node, entry));
                }
              });
    }
  }

  /** How many transit rules the cleanup deletes on each switch. */
  long[] slotsFreed() {
    long[] slots = new long[snapshot.network().switchCount()];
    waves.getOrDefault(TRANSIT_WAVE, List.of()).forEach(stray -> slots[stray.node()]++);
    return slots;
  }

  /** Adds the steps, after {@code first}: the fallback, which takes over whatever they carried. */
  void remove(UpdatePlanBuilder builder, UpdateStepBuilder first) {
    List<UpdateStepBuilder> previous = new ArrayList<>(List.of(first));
    waves.forEach(
        (wave, strays) -> {
          long pauseMs = wave == TRANSIT_WAVE ? snapshot.settings().getDrainMs() : 0;
          UpdateStepBuilder waveStart = builder.pause("drain", pauseMs, previous);
          previous.clear();
          // An earlier step may have replaced a stray with a rule of the same match.
          strays.removeIf(
              stray ->
                  !stray
                      .entry()
                      .equals(
                          builder.plannedEntry(
                              stray.node(), TableEntries.identity(stray.entry()))));
          previous.add(waveStart);
          for (Stray stray : strays) {
            List<Write> delete = List.of(new Write(true, stray.entry()));
            UpdateStepBuilder step =
                builder.operation(stray.node(), OperationKind.DELETE, "delete-stray", delete);
            step.follow(waveStart);
            previous.add(step);
          }
        });
  }

  private static int wave(TableEntry entry) {
    return LinkAndTableResources.takesSlot(entry)
        ? TRANSIT_WAVE
        : 2 * (2 - PhasedTablePlanner.writeOrder(entry));
  }
}
