package io.interlock.update.tcam;

import io.interlock.records.AccessEntry;
import io.interlock.records.AccessTarget;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.OperationKind;
import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.TableEntry;
import io.interlock.records.Write;
import io.interlock.records.update.Discipline;
import io.interlock.records.update.HeldEntry;
import io.interlock.records.update.PhaseMemo;
import io.interlock.records.update.Plan;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.AccessTableConventions;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import io.interlock.update.planning.KnownSwitchTables;
import io.interlock.update.planning.PlanningSnapshot;
import io.interlock.update.planning.UpdatePlanBuilder;
import io.interlock.update.planning.UpdatePlanner;
import io.interlock.update.planning.UpdateStepBuilder;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Plans the update of one switch's access list with {@link TcamBatchPlanner}, starting from
 * whatever the switch holds. Every intermediate table is a valid starting point for another plan,
 * so a batch may be interrupted or superseded at any write.
 */
public final class AccessListUpdatePlanner implements UpdatePlanner<AccessTarget> {
  /**
   * Writes are sent in batches of this size. Each operation waits for the one before, so that
   * nothing follows a refused write. This many writes hide that round trip, and delay a routing
   * operation by about 50 ms.
   */
  private static final int WRITES_PER_OPERATION = 16;

  @Override
  public Class<AccessTarget> targetType() {
    return AccessTarget.class;
  }

  @Override
  public TargetHeader header(AccessTarget target) {
    String owner = AccessTableConventions.owner(target.getSwitchId());
    return new TargetHeader(owner, target.getNumber(), target.getCause(), 0);
  }

  @Override
  public Plan plan(PlanningSnapshot snapshot, AccessTarget target) {
    int node = snapshot.network().switchNumber(target.getSwitchId());
    UpdatePlanBuilder builder = new UpdatePlanBuilder(snapshot, false);
    String shortfall = null;
    if (node == Network.NONE) {
      if (snapshot.newTarget()) {
        throw new BadInputException("the network has no switch " + target.getSwitchId());
      }
    } else {
      Switch device = snapshot.network().node(node);
      List<Write> writes = writes(installedRules(snapshot, node), target, device);
      KnownSwitchTables knownTables = snapshot.switchTables().get(node);
      if (snapshot.isReachable(node)) {
        addSequentialOperations(builder, node, writes);
      } else if (!writes.isEmpty() || !knownTables.inFlight().isEmpty()) {
        shortfall = snapshot.whyUnreachable(node);
      }
    }
    return builder
        .finish(Discipline.GUARDED, new PhaseMemo(List.of()))
        .setShortfall(shortfall)
        .build();
  }

  @Override
  public Optional<String> ownerOfFoundEntry(String switchId, TableEntry entry) {
    return isListEntry(entry)
        ? Optional.of(AccessTableConventions.owner(switchId))
        : Optional.empty();
  }

  /** Whether an entry has the form that this planner writes, so that a batch can start from it. */
  private static boolean isListEntry(TableEntry entry) {
    if (!(entry instanceof Rule rule)
        || rule.getTable() != TableLayout.ACCESS
        || rule.getPriority() == 0
        || rule.getMatch().isEmpty()
        || rule.getMatch().get(0).getField() != Field.IN_PORT) {
      return false;
    }
    try {
      FiveTupleRanges.of(matchWithoutPort(rule));
      return true;
    } catch (BadInputException e) {
      return false;
    }
  }

  private static List<FieldMatch> matchWithoutPort(Rule rule) {
    return rule.getMatch().subList(1, rule.getMatch().size());
  }

  /** The owner's rules, highest priority first. */
  private static List<Rule> installedRules(PlanningSnapshot snapshot, int node) {
    return snapshot.switchTables().get(node).expected().values().stream()
        .filter(held -> held.getOwner().equals(snapshot.owner()))
        .map(HeldEntry::rule)
        .sorted(Comparator.comparingInt(Rule::getPriority).reversed())
        .toList();
  }

  private static List<Write> writes(List<Rule> held, AccessTarget target, Switch device) {
    FieldMatch fromEdge = FieldMatches.exact(Field.IN_PORT, device.getEdgePort().orElseThrow());
    List<Write> writes = new ArrayList<>();
    Map<FiveTupleRanges, List<FieldMatch>> matches = new HashMap<>();
    SortedMap<Integer, TcamRule> table = new TreeMap<>(Comparator.reverseOrder());
    for (Rule rule : held) {
      List<FieldMatch> match = matchWithoutPort(rule);
      FiveTupleRanges ranges = FiveTupleRanges.of(match);
      // Three kinds of rule are deleted first. A rule for a former edge port matches no packet, and
      // nor does the lower copy that an interrupted move left. Of two rules at one priority,
      // OpenFlow lets either win, so only one is kept.
      if (rule.getMatch().get(0).equals(fromEdge)
          && !table.containsKey(rule.getPriority())
          && matches.putIfAbsent(ranges, match) == null) {
        table.put(rule.getPriority(), new TcamRule(ranges, rule.getActions()));
      } else {
        writes.add(new Write(true, rule));
      }
    }
    Map<FiveTupleRanges, TcamRule> wanted = new LinkedHashMap<>();
    for (AccessEntry entry : target.getEntries()) {
      FiveTupleRanges ranges = FiveTupleRanges.of(entry.getMatch());
      matches.put(ranges, entry.getMatch());
      wanted.putIfAbsent(ranges, new TcamRule(ranges, entry.getActions()));
    }
    List<TcamRule> list = List.copyOf(wanted.values());
    TcamUpdateBatch batch =
        TcamBatchPlanner.plan(
            table, list, AccessTableConventions.capacity(device), !target.getAllowTransient());
    for (TcamUpdateBatch.EntryOperation operation : batch.operations()) {
      List<FieldMatch> match = new ArrayList<>(List.of(fromEdge));
      match.addAll(Objects.requireNonNull(matches.get(operation.rule().ranges())));
      Rule rule =
          new Rule(TableLayout.ACCESS, operation.priority(), match, operation.rule().actions(), 0);
      writes.add(new Write(operation.kind() == OperationKind.DELETE, rule));
    }
    return writes;
  }

  private static void addSequentialOperations(
      UpdatePlanBuilder builder, int node, List<Write> writes) {
    List<UpdateStepBuilder> before = builder.steps();
    for (int first = 0; first < writes.size(); first += WRITES_PER_OPERATION) {
      List<Write> part =
          writes.subList(first, Math.min(writes.size(), first + WRITES_PER_OPERATION));
      UpdateStepBuilder step =
          builder.operation(node, OperationKind.INSERT, "write-access-list", List.copyOf(part));
      step.follow(before);
      before = List.of(step);
    }
  }
}
