package io.interlock.update.planning;

import io.interlock.records.Operation;
import io.interlock.records.OperationKind;
import io.interlock.records.Switch;
import io.interlock.records.TableEntry;
import io.interlock.records.Write;
import io.interlock.records.update.Discipline;
import io.interlock.records.update.HeldEntry;
import io.interlock.records.update.Plan;
import io.interlock.records.update.Resource;
import io.interlock.records.update.Step;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableLayout;
import io.interlock.schemas.wire.Codec;
import io.interlock.update.dependency.Microseconds;
import io.interlock.update.dependency.StepPrioritySearch;
import io.interlock.update.dependency.UpdateDependencyGraph;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Collects the steps of an update plan. They must be added in an order that would be safe, and
 * would fit the links and tables, if they ran one at a time. They then run as early as their
 * dependencies allow.
 *
 * <p>The builder counts table slots, and makes each write of an entry wait for the previous write
 * of that entry. Operations of the owner's earlier plans that are still in flight become the first
 * steps, so a planner can treat them as done. Those on an unreachable switch have an unknown
 * outcome for the whole plan.
 */
public final class UpdatePlanBuilder {
  /** The last step that writes an entry, and what it leaves there. */
  private record LastWrite(UpdateStepBuilder step, @Nullable TableEntry entry) {}

  private final PlanningSnapshot snapshot;
  private final Network network;
  private final List<UpdateStepBuilder> drafts = new ArrayList<>();
  private final List<Map<String, LastWrite>> written = new ArrayList<>();

  /**
   * The expected entries of each switch that has been asked about. They are copied into hash maps
   * because identities share long prefixes, which makes sorted maps slow.
   */
  private final Map<Integer, Map<String, HeldEntry>> expected = new HashMap<>();

  private final long[] held;
  private final long[] limit;
  private final long[] slots;

  /** With {@code adoptsStrays}, entries that nobody wrote count as this owner's. */
  public UpdatePlanBuilder(PlanningSnapshot snapshot, boolean adoptsStrays) {
    this.snapshot = snapshot;
    this.network = snapshot.network();
    held = new long[LinkAndTableResources.count(network)];
    limit = new long[held.length];
    slots = new long[network.switchCount()];
    for (int link = 0; link < network.linkCount(); link++) {
      limit[link] = LinkAndTableResources.units(network.capacityMbps(link));
    }
    for (int node = 0; node < network.switchCount(); node++) {
      int table = LinkAndTableResources.table(network, node);
      limit[table] =
          network
              .node(node)
              .getRuleCapacity()
              .map(Long::valueOf)
              .orElse(LinkAndTableResources.UNLIMITED);
      SortedMap<String, HeldEntry> confirmed = snapshot.switchTables().get(node).acknowledged();
      for (HeldEntry entry : TableEntries.inTable(TableLayout.TRANSIT, confirmed).values()) {
        boolean stray = entry.getOwner().equals(OwnerNames.NOBODY);
        if (stray ? adoptsStrays : entry.getOwner().equals(snapshot.owner())) {
          held[table]++;
        }
      }
      slots[node] = held[table];
      written.add(new HashMap<>());
      for (Operation operation : snapshot.switchTables().get(node).inFlight()) {
        if (operation.getPurpose().getOwner().equals(snapshot.owner())) {
          awaitInFlight(node, operation);
        }
      }
    }
  }

  /** What the switch holds under this identity after the steps so far, whoever owns it. */
  public @Nullable TableEntry plannedEntry(int node, String identity) {
    LastWrite last = written.get(node).get(identity);
    if (last != null) {
      return last.entry();
    }
    HeldEntry entry = expectedEntry(node, identity);
    return entry == null ? null : entry.entry();
  }

  /** What the switch holds under this identity once the operations in flight have ended. */
  public @Nullable HeldEntry expectedEntry(int node, String identity) {
    return expected
        .computeIfAbsent(
            node, unused -> new HashMap<>(snapshot.switchTables().get(node).expected()))
        .get(identity);
  }

  /** The last step so far that writes this entry. */
  public @Nullable UpdateStepBuilder lastWriter(int node, String identity) {
    LastWrite last = written.get(node).get(identity);
    return last == null ? null : last.step();
  }

  /** How many transit rules the owner may have on the switch after the steps so far. */
  public long slotsUsed(int node) {
    return slots[node];
  }

  /** Adds an operation. */
  public UpdateStepBuilder operation(
      int node, OperationKind kind, String action, List<Write> writes) {
    Switch target = network.node(node);
    UpdateStepBuilder step = add(target.getId(), kind, writes, action);
    step.micros = Microseconds.fromMs(durationMs(target, kind));
    int growth = 0;
    for (Write write : writes) {
      String identity = TableEntries.identity(write.entry());
      if (LinkAndTableResources.takesSlot(write.entry())) {
        growth += (write.getDelete() ? 0 : 1) - (plannedEntry(node, identity) == null ? 0 : 1);
      }
      LastWrite last = recordWrite(node, identity, step, write);
      if (last != null) {
        step.follow(last.step());
      }
    }
    step.claim(LinkAndTableResources.table(network, node), growth);
    slots[node] += growth;
    return step;
  }

  /** Adds a step that only waits: for these steps, and then for this long. */
  public UpdateStepBuilder pause(String action, long pauseMs, Collection<UpdateStepBuilder> after) {
    UpdateStepBuilder step = add(null, OperationKind.MODIFY, List.of(), action);
    step.pauseMs = pauseMs;
    step.micros = Microseconds.fromMs((double) pauseMs);
    step.follow(after);
    return step;
  }

  /** The steps so far. */
  public List<UpdateStepBuilder> steps() {
    return List.copyOf(drafts);
  }

  /** States what the owner puts on a link before the first step, and how full the link may get. */
  public void setLinkUse(int link, long heldUnits, long limitUnits) {
    held[link] = heldUnits;
    limit[link] = limitUnits;
  }

  public void lowerLimit(int resource, long amount) {
    limit[resource] -= amount;
  }

  /** What the owner may use of a resource. */
  public long available(int resource) {
    return limit[resource] - snapshot.othersUse().get(resource);
  }

  /** Orders the steps for speed. The caller may add a shortfall and figures to the result. */
  public Plan.Builder finish(Discipline discipline, SpecificRecord memo) {
    List<Step> steps = new ArrayList<>(drafts.size());
    drafts.forEach(draft -> steps.add(draft.build(discipline != Discipline.ALL_AT_ONCE)));
    List<Resource> resources = new ArrayList<>();
    for (int resource = 0; resource < held.length; resource++) {
      List<String> key = LinkAndTableResources.key(network, resource);
      long enforcedLimit =
          discipline == Discipline.ALL_AT_ONCE ? LinkAndTableResources.UNLIMITED : limit[resource];
      resources.add(
          new Resource(
              key.get(0), key.size() > 1 ? key.get(1) : null, enforcedLimit, held[resource]));
    }
    List<Integer> inOrder = IntStream.range(0, steps.size()).boxed().toList();
    Plan.Builder plan =
        Plan.newBuilder()
            .setOwner(snapshot.owner())
            .setBasisOffset(snapshot.basisOffset())
            .setSteps(steps)
            .setRanks(inOrder)
            .setPriorities(inOrder)
            .setResources(resources)
            .setDiscipline(discipline)
            .setMemo(ByteBuffer.wrap(Codec.encode(memo)))
            .setFlowsMoved(0)
            .setUtilizationBefore(0);
    if (discipline == Discipline.GUARDED) {
      StepPrioritySearch timing = searchPriorities(UpdateDependencyGraph.of(steps, resources));
      plan.setRanks(Arrays.stream(timing.ranks()).boxed().toList());
      plan.setPriorities(Arrays.stream(timing.priorities()).boxed().toList());
    }
    return plan;
  }

  /** How many of a plan's steps send an operation. */
  public static int operationCount(Plan plan) {
    return (int) plan.getSteps().stream().filter(step -> !step.getWrites().isEmpty()).count();
  }

  /** How long the switch takes over an operation of this kind. */
  public static double durationMs(Switch node, OperationKind kind) {
    return switch (kind) {
      case INSERT -> node.getInsertMs();
      case MODIFY -> node.getModifyMs();
      case DELETE -> node.getDeleteMs();
    };
  }

  private StepPrioritySearch searchPriorities(UpdateDependencyGraph graph) {

    return new StepPrioritySearch(
        graph,
        snapshot.othersUse().stream().mapToLong(Long::longValue).toArray(),
        drafts.stream().mapToLong(draft -> draft.micros).toArray(),
        drafts.stream().mapToDouble(draft -> draft.urgency).toArray(),
        snapshot.settings().getSearchSteps());
  }

  /**
   * Adds a step that waits for an operation in flight. Until it ends, the operation counts against
   * the table as both applied and not applied.
   */
  private void awaitInFlight(int node, Operation operation) {
    int table = LinkAndTableResources.table(network, node);
    int freed = 0;
    for (Write write : operation.getWrites()) {
      if (LinkAndTableResources.takesSlot(write.entry())) {
        String identity = TableEntries.identity(write.entry());
        boolean there = snapshot.switchTables().get(node).acknowledged().containsKey(identity);
        freed += write.getDelete() && there ? 1 : 0;
        held[table] += write.getDelete() || there ? 0 : 1;
        slots[node] += write.getDelete() || there ? 0 : 1;
      }
    }
    if (snapshot.isReachable(node)) {
      String action = operation.getPurpose().getAction();
      UpdateStepBuilder step = add(operation.getSwitchId(), operation.getKind(), List.of(), action);
      step.awaits = operation.getSequence();
      step.micros = Microseconds.fromMs(durationMs(network.node(node), operation.getKind()));
      step.describe(
          operation.getPurpose().getFlow().orElse(null), operation.getPurpose().getPaths());
      step.claim(table, -freed);
      slots[node] -= freed;
      for (Write write : operation.getWrites()) {
        recordWrite(node, TableEntries.identity(write.entry()), step, write);
      }
    }
  }

  private @Nullable LastWrite recordWrite(
      int node, String identity, UpdateStepBuilder step, Write write) {
    TableEntry left = write.getDelete() ? null : write.entry();
    return written.get(node).put(identity, new LastWrite(step, left));
  }

  private UpdateStepBuilder add(
      @Nullable String switchId, OperationKind kind, List<Write> writes, String action) {
    UpdateStepBuilder step = new UpdateStepBuilder(drafts.size(), switchId, kind, writes, action);
    drafts.add(step);
    return step;
  }
}
