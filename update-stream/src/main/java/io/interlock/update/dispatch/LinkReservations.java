package io.interlock.update.dispatch;

import io.interlock.records.LinkLoad;
import io.interlock.records.Mode;
import io.interlock.records.ReservedCapacity;
import io.interlock.records.RoutingTarget;
import io.interlock.records.TableSlots;
import io.interlock.records.TableTarget;
import io.interlock.records.update.Phase;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.wire.Topic;
import io.interlock.update.planning.LinkAndTableResources;
import io.interlock.update.planning.OwnerNames;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The room on links that owners other than routing hold or ask for, and their slots in tables. The
 * planner is told of all three, and plans around them. An owner whose room is taken by routing
 * waits until routing has made way.
 */
final class LinkReservations {
  private static final String ROW = "reserved";
  private static final Comparator<List<String>> BY_ENDS =
      Comparator.<List<String>, String>comparing(link -> link.get(0))
          .thenComparing(link -> link.get(1));

  private final SchedulerStoreRows rows;
  private final ManagedSwitches switches;
  private final CapacityLedger ledger;
  private final PauseAndApprovalGate gate;
  private @Nullable ReservedCapacity published;

  LinkReservations(
      SchedulerStoreRows rows,
      ManagedSwitches switches,
      CapacityLedger ledger,
      PauseAndApprovalGate gate) {
    this.rows = rows;
    this.switches = switches;
    this.ledger = ledger;
    this.gate = gate;
  }

  void restore(ReservedCapacity row) {
    published = row;
  }

  /**
   * Tells the planner and the checker of any change since the last call. It starts with the first
   * view, since what is decided on a new network's first settings is not sent.
   */
  void publish(Decision decision) {
    if (switches.view().isEmpty()) {
      return;
    }
    SortedMap<List<String>, Long> taken = new TreeMap<>(BY_ENDS);
    SortedMap<List<String>, Long> requested = new TreeMap<>(BY_ENDS);
    SortedMap<String, Integer> slots = new TreeMap<>();
    for (RuleOwnerState owner : ledger.owners()) {
      if (owner.newestTarget().orElse(null) instanceof TableTarget) {
        owner
            .execution()
            .map(PlanExecution::peakUse)
            .orElse(Map.of())
            .forEach(
                (resource, peak) -> {
                  long now = CapacityLedger.use(owner, resource, false);
                  long entries = owner.phase() == Phase.RUNNING ? peak : now;
                  if (resource.size() == 2) {
                    taken.merge(resource, now, Long::sum);
                    requested.merge(resource, now, Long::sum);
                  } else if (entries > 0 && switches.hasTableLimit(resource.get(0))) {
                    slots.merge(resource.get(0), (int) entries, Integer::sum);
                  }
                });
        growth(owner).forEach((link, amount) -> requested.merge(link, amount, Long::sum));
      }
    }
    ReservedCapacity now =
        new ReservedCapacity(
            loads(taken),
            loads(requested),
            switches.settings().getFallback(),
            slots.entrySet().stream()
                .map(use -> new TableSlots(use.getKey(), use.getValue()))
                .toList(),
            switches.settings().getForwarding());
    if (!now.equals(published)) {
      published = now;
      rows.set(ROW, now);
      decision.emit(Topic.TE_JOURNAL, now);
      decision.emit(Topic.CHECKER_JOURNAL, now);
    }
  }

  /** Whether the owner's target lacks room that routing may yet give up. */
  boolean mustWait(RuleOwnerState owner, long nowMs) {
    Map<List<String>, Long> lacking = lackingRoom(owner);
    if (lacking.isEmpty()) {
      return false;
    }
    RuleOwnerState routing = ledger.owner(OwnerNames.ROUTING);
    if (!isPlannedAround(owner, lacking)) {
      return nowMs < dueMs(owner);
    }
    return routing.phase() != Phase.IDLE
        || routing.needsReplan()
        || gate.steering().getMode() == Mode.SHADOW;
  }

  /** When a waiting owner stops expecting the planner to answer; never, once it has. */
  long plannerDueMs(RuleOwnerState owner) {
    return owner.phase() == Phase.AWAITING_ROOM && !isPlannedAround(owner, lackingRoom(owner))
        ? dueMs(owner)
        : SwitchSession.NEVER;
  }

  private long dueMs(RuleOwnerState owner) {
    return owner.waitingSinceMs() + switches.settings().getPatienceMs();
  }

  /**
   * What the owner's open update still has to take, by link. Nothing if no routing could make room
   * for it.
   */
  private Map<List<String>, Long> growth(RuleOwnerState owner) {
    boolean busy = owner.phase() != Phase.IDLE || owner.needsReplan();
    if (!busy || !(owner.newestTarget().orElse(null) instanceof TableTarget target)) {
      return Map.of();
    }
    Map<List<String>, Long> growth = new HashMap<>();
    for (LinkLoad load : target.getLoads()) {
      long amount = LinkAndTableResources.units(Math.max(0, load.getRateMbps()));
      growth.merge(
          List.of(load.getFrom(), load.getTo()),
          amount,
          (one, other) -> Math.min(one + other, LinkAndTableResources.UNLIMITED));
    }
    growth.replaceAll((link, wanted) -> wanted - CapacityLedger.use(owner, link, false));
    growth.values().removeIf(amount -> amount <= 0);
    return growth.entrySet().stream()
            .allMatch(wanted -> wanted.getValue() <= roomWithoutRouting(wanted.getKey()))
        ? growth
        : Map.of();
  }

  /**
   * The part of the owner's growth that is on links where routing is in the way, now or after its
   * plan.
   */
  private Map<List<String>, Long> lackingRoom(RuleOwnerState owner) {
    Map<List<String>, Long> lacking = new HashMap<>(growth(owner));
    lacking
        .entrySet()
        .removeIf(
            wanted ->
                wanted.getValue()
                    <= roomWithoutRouting(wanted.getKey()) - routingUse(wanted.getKey()));
    return lacking;
  }

  private long routingUse(List<String> link) {
    return ledger
        .find(OwnerNames.ROUTING)
        .map(
            routing ->
                Math.max(
                    CapacityLedger.use(routing, link, false),
                    CapacityLedger.use(routing, link, true)))
        .orElse(0L);
  }

  private long roomWithoutRouting(List<String> link) {
    long room =
        LinkAndTableResources.withRoundingSlack(
            LinkAndTableResources.units(switches.capacityMbps(link.get(0), link.get(1))));
    for (RuleOwnerState owner : ledger.owners()) {
      room -= owner.name.equals(OwnerNames.ROUTING) ? 0 : CapacityLedger.use(owner, link, false);
    }
    return room;
  }

  /** Whether routing's newest target was planned with this room left to the owner. */
  private boolean isPlannedAround(RuleOwnerState owner, Map<List<String>, Long> growth) {
    Map<List<String>, Long> left = new HashMap<>();
    if (ledger.find(OwnerNames.ROUTING).flatMap(RuleOwnerState::newestTarget).orElse(null)
        instanceof RoutingTarget target) {
      target
          .getReserved()
          .forEach(
              load ->
                  left.put(
                      List.of(load.getFrom(), load.getTo()),
                      LinkAndTableResources.units(load.getRateMbps())));
    }
    return growth.entrySet().stream()
        .allMatch(
            wanted ->
                left.getOrDefault(wanted.getKey(), 0L)
                    >= wanted.getValue() + CapacityLedger.use(owner, wanted.getKey(), false));
  }

  private static List<LinkLoad> loads(SortedMap<List<String>, Long> amounts) {
    return amounts.entrySet().stream()
        .filter(use -> use.getValue() > 0)
        .map(
            use ->
                new LinkLoad(
                    use.getKey().get(0),
                    use.getKey().get(1),
                    LinkAndTableResources.mbps(use.getValue())))
        .toList();
  }
}
