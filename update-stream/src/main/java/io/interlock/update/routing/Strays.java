package io.interlock.update.routing;

import io.interlock.records.OperationKind;
import io.interlock.records.TableEntry;
import io.interlock.records.Write;
import io.interlock.schemas.table.Entries;
import io.interlock.update.forwarding.Carriers;
import io.interlock.update.forwarding.Fallback;
import io.interlock.update.forwarding.Layout;
import io.interlock.update.owner.PhasedPlanner;
import io.interlock.update.owner.PlanBuilder;
import io.interlock.update.owner.Resources;
import io.interlock.update.owner.Situation;
import io.interlock.update.owner.StepDraft;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Removes entries that stand for nothing known, such as those of an earlier controller. Rules that
 * admit packets go first, then after a drain the transit rules, then groups, then meters.
 */
final class Strays {
  private static final int TRANSIT_WAVE = 1;

  private record Stray(int node, TableEntry entry) {}

  private Strays() {}

  /** Adds the steps, after {@code first}: the fallback, which takes over whatever they carried. */
  static void remove(
      Situation situation,
      PlanBuilder builder,
      List<Flow> flows,
      Carriers carriers,
      Fallback fallback,
      StepDraft first) {
    List<Set<String>> ofFlows = new ArrayList<>();
    situation.images().forEach(unused -> ofFlows.add(new HashSet<>()));
    for (Flow flow : flows) {
      flow.expected.entries().forEach(entry -> ofFlows.get(flow.node).add(Entries.identity(entry)));
    }
    SortedMap<Integer, List<Stray>> waves = new TreeMap<>();
    for (int at = 0; at < ofFlows.size(); at++) {
      int node = at;
      situation
          .images()
          .get(node)
          .expected()
          .forEach(
              (identity, held) -> {
                TableEntry entry = held.entry();
                if (situation.reaches(node)
                    && Layout.isOurs(held)
                    && !ofFlows.get(node).contains(identity)
                    && !fallback.accountsFor(identity, entry)
                    && !carriers.accountsFor(node, identity, entry)) {
                  waves
                      .computeIfAbsent(wave(entry), unused -> new ArrayList<>())
                      .add(new Stray(node, entry));
                }
              });
    }
    List<StepDraft> previous = new ArrayList<>(List.of(first));
    waves.forEach(
        (wave, strays) -> {
          long pauseMs = wave == TRANSIT_WAVE ? situation.settings().getDrainMs() : 0;
          StepDraft gate = builder.pause("drain", pauseMs, previous);
          previous.clear();
          for (Stray stray : strays) {
            List<Write> delete = List.of(new Write(true, stray.entry()));
            StepDraft step =
                builder.operation(stray.node(), OperationKind.DELETE, "delete-stray", delete);
            step.follow(gate);
            previous.add(step);
          }
        });
  }

  private static int wave(TableEntry entry) {
    return Resources.takesSlot(entry) ? TRANSIT_WAVE : 2 * (2 - PhasedPlanner.depth(entry));
  }
}
