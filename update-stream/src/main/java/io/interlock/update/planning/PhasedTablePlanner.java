package io.interlock.update.planning;

import io.interlock.records.Group;
import io.interlock.records.LinkLoad;
import io.interlock.records.Meter;
import io.interlock.records.OperationKind;
import io.interlock.records.TableEntry;
import io.interlock.records.TableTarget;
import io.interlock.records.WantedEntry;
import io.interlock.records.Write;
import io.interlock.records.update.Discipline;
import io.interlock.records.update.HeldEntry;
import io.interlock.records.update.PhaseMemo;
import io.interlock.records.update.Plan;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.PolicyRuleRecognizer;
import io.interlock.schemas.table.TableEntries;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Plans the update to a {@link TableTarget}. It reserves link capacity, writes the entries that
 * differ phase by phase, deletes the unwanted ones in the opposite order, and then releases
 * capacity. Within a phase, meters are written before groups and groups before rules.
 *
 * <p>A policy that an earlier controller left is replaced by a new one, but not deleted by a target
 * without entries: the sender of that target is withdrawing only the entries that it knows of.
 */
public final class PhasedTablePlanner implements UpdatePlanner<TableTarget> {
  private static final Comparator<WantedEntry> WRITING_ORDER =
      Comparator.comparingInt(WantedEntry::getPhase)
          .thenComparingInt(wanted -> writeOrder(wanted.entry()));

  @Override
  public Class<TableTarget> targetType() {
    return TableTarget.class;
  }

  @Override
  public TargetHeader header(TableTarget target) {
    if (target.getOwner().isEmpty() || target.getOwner().equals(OwnerNames.ROUTING)) {
      throw new BadInputException("a TableTarget's owner cannot be \"" + target.getOwner() + "\"");
    }
    return new TargetHeader(target.getOwner(), target.getNumber(), target.getCause(), 0);
  }

  @Override
  public Plan plan(PlanningSnapshot snapshot, TableTarget target) {
    return new PlanDraft(snapshot, target).plan();
  }

  @Override
  public Optional<String> ownerOfFoundEntry(String switchId, TableEntry entry) {
    return PolicyRuleRecognizer.ownerOf(entry);
  }

  /**
   * The entry's place in writing order: meters, groups, then rules, so that whatever an entry
   * refers to exists before it does.
   */
  public static int writeOrder(TableEntry entry) {
    return entry instanceof Meter ? 0 : entry instanceof Group ? 1 : 2;
  }

  private static List<String> key(String switchId, TableEntry entry) {
    return List.of(switchId, TableEntries.identity(entry));
  }

  /** Holds the working state while one plan is built. */
  private static final class PlanDraft {
    private final PlanningSnapshot snapshot;
    private final Network network;
    private final TableTarget target;
    private final UpdatePlanBuilder builder;
    private final Map<List<String>, WantedEntry> wanted = new LinkedHashMap<>();
    private final List<WantedEntry> remembered;
    private List<UpdateStepBuilder> wave;
    private Optional<String> shortfall = Optional.empty();

    PlanDraft(PlanningSnapshot snapshot, TableTarget target) {
      this.snapshot = snapshot;
      this.network = snapshot.network();
      this.target = target;
      remembered = snapshot.memo(PhaseMemo.class).map(PhaseMemo::getEntries).orElse(List.of());
      builder = new UpdatePlanBuilder(snapshot, false);
      wave = new ArrayList<>(builder.steps());
    }

    Plan plan() {
      target.getEntries().forEach(this::addWanted);
      List<WantedEntry> unwanted = unwanted();
      long[] growth = linkGrowth();
      UpdateStepBuilder take = barrier("take-room", 0);
      for (int link = 0; link < growth.length; link++) {
        take.claim(link, Math.max(0, growth[link]));
      }
      addWaves(wanted.values().stream().sorted(WRITING_ORDER).toList(), false);
      requireSlots();
      addWaves(unwanted.stream().sorted(WRITING_ORDER.reversed()).toList(), true);
      if (shortfall.isEmpty() && Arrays.stream(growth).anyMatch(amount -> amount < 0)) {
        UpdateStepBuilder give = barrier("drain", snapshot.settings().getDrainMs());
        for (int link = 0; link < growth.length; link++) {
          give.claim(link, Math.min(0, growth[link]));
        }
      }
      List<WantedEntry> known = new ArrayList<>(wanted.values());
      known.addAll(unwanted);
      // A switch that comes back into the network may still hold these.
      remembered.stream()
          .filter(old -> network.switchNumber(old.getSwitchId()) == Network.NONE)
          .forEach(known::add);
      return builder
          .finish(Discipline.GUARDED, new PhaseMemo(known))
          .setShortfall(shortfall.orElse(null))
          .build();
    }

    private void addWanted(WantedEntry entry) {
      List<String> key = key(entry.getSwitchId(), entry.entry());
      String name = key.get(1) + " on " + key.get(0);
      int node = network.switchNumber(entry.getSwitchId());
      if (node == Network.NONE) {
        if (snapshot.newTarget()) {
          throw new BadInputException("the network has no switch " + entry.getSwitchId());
        }
        return;
      }
      if (wanted.put(key, entry) != null) {
        throw new BadInputException(name + " is listed twice");
      }
      KnownSwitchTables knownTables = snapshot.switchTables().get(node);
      for (Map<String, HeldEntry> entries :
          List.of(knownTables.acknowledged(), knownTables.expected())) {
        HeldEntry held = entries.get(key.get(1));
        if (held != null && !isOurs(held) && !held.getOwner().equals(OwnerNames.NOBODY)) {
          throw new BadInputException(name + " belongs to " + held.getOwner());
        }
      }
    }

    /**
     * The owner's entries that the target does not list, each with the phase that it was written
     * in.
     */
    private List<WantedEntry> unwanted() {
      Map<List<String>, Integer> phases = new HashMap<>();
      for (WantedEntry old : remembered) {
        phases.put(key(old.getSwitchId(), old.entry()), old.getPhase());
      }
      Map<List<String>, WantedEntry> unwanted = new LinkedHashMap<>();
      for (KnownSwitchTables knownTables : snapshot.switchTables()) {
        for (Map<String, HeldEntry> entries :
            List.of(knownTables.acknowledged(), knownTables.expected())) {
          for (HeldEntry held : entries.values()) {
            if (!isOurs(held)) {
              continue;
            }
            TableEntry entry = held.entry();
            List<String> key = key(held.getSwitchId(), entry);
            if (phases.containsKey(key) || !target.getEntries().isEmpty()) {
              int phase =
                  phases.getOrDefault(key, PolicyRuleRecognizer.startsProgram(entry) ? 1 : 0);
              unwanted.put(key, new WantedEntry(held.getSwitchId(), entry, phase));
            }
          }
        }
      }
      unwanted.keySet().removeAll(wanted.keySet());
      return List.copyOf(unwanted.values());
    }

    /**
     * How much the target adds to the owner's load on each link. It refuses a target that does not
     * fit.
     */
    private long[] linkGrowth() {
      long[] growth = new long[network.linkCount()];
      for (LinkLoad load : target.getLoads()) {
        String name = LinkAndTableResources.name(List.of(load.getFrom(), load.getTo()));
        int link = network.linkNumber(load.getFrom(), load.getTo());
        if (!(load.getRateMbps() >= 0 && load.getRateMbps() <= LinkAndTableResources.MAX_MBPS)) {
          throw new BadInputException(name + " cannot carry " + load.getRateMbps() + " Mbit/s");
        } else if (link != Network.NONE) {
          long sum = growth[link] + LinkAndTableResources.units(load.getRateMbps());
          growth[link] = Math.min(sum, LinkAndTableResources.UNLIMITED);
        } else if (snapshot.newTarget()) {
          throw new BadInputException("the network has no " + name);
        }
      }
      for (int link = 0; link < growth.length; link++) {
        long held = snapshot.ownUse().get(link);
        long capacity = LinkAndTableResources.units(network.capacityMbps(link));
        builder.setLinkUse(link, held, LinkAndTableResources.withRoundingSlack(capacity));
        if (growth[link] > Math.max(held, builder.available(link))) {
          throw new BadInputException(
              LinkAndTableResources.name(LinkAndTableResources.key(network, link))
                  + " has room for "
                  + LinkAndTableResources.mbps(
                      Math.max(0, capacity - snapshot.othersUse().get(link)))
                  + " Mbit/s, and the target needs "
                  + LinkAndTableResources.mbps(growth[link]));
        }
        growth[link] -= held;
      }
      return growth;
    }

    /**
     * Writes or deletes the entries in waves, one for each phase and kind of entry. If a wave needs
     * an unreachable switch, no later wave is planned. A switch that is down, and that the target
     * sends nothing to, is left for when it returns.
     */
    private void addWaves(List<WantedEntry> entries, boolean delete) {
      BitSet bypassed = downAndBypassed();
      WantedEntry first = null;
      UpdateStepBuilder waveStart = null;
      for (WantedEntry entry : entries) {
        int node = network.switchNumber(entry.getSwitchId());
        String identity = TableEntries.identity(entry.entry());
        boolean reachable = snapshot.isReachable(node);
        if (isUpToDate(node, identity, delete ? null : entry.entry(), reachable)
            || bypassed.get(node)) {
          continue;
        }
        if (first == null || WRITING_ORDER.compare(first, entry) != 0) {
          if (shortfall.isPresent()) {
            return;
          }
          boolean drains = delete && (first == null || first.getPhase() != entry.getPhase());
          waveStart =
              drains ? barrier("drain", snapshot.settings().getDrainMs()) : barrier("phase", 0);
          first = entry;
        }
        if (reachable) {
          write(node, identity, new Write(delete, entry.entry())).follow(waveStart);
        } else {
          shortfall = Optional.of(snapshot.whyUnreachable(node));
        }
      }
    }

    /** The switches that are down, and to which no wanted entry of another switch forwards. */
    private BitSet downAndBypassed() {
      BitSet bypassed = new BitSet();
      IntStream.range(0, network.switchCount())
          .filter(node -> !network.node(node).getUp())
          .forEach(bypassed::set);
      for (WantedEntry entry : bypassed.isEmpty() ? List.<WantedEntry>of() : wanted.values()) {
        int node = network.switchNumber(entry.getSwitchId());
        Set<Long> ports = TableEntries.outputPorts(entry.entry());
        for (int link : network.node(node).getUp() ? network.leaving(node) : new int[0]) {
          if (ports.contains((long) network.link(link).getFromPort().orElseThrow())) {
            bypassed.clear(network.to(link));
          }
        }
      }
      return bypassed;
    }

    private boolean isUpToDate(
        int node, String identity, @Nullable TableEntry entry, boolean reachable) {
      KnownSwitchTables knownTables = snapshot.switchTables().get(node);
      HeldEntry held = knownTables.expected().get(identity);
      if (!reachable && !Objects.equals(held, knownTables.acknowledged().get(identity))) {
        return false;
      }
      return held == null ? entry == null : isOurs(held) && held.entry().equals(entry);
    }

    private UpdateStepBuilder write(int node, String identity, Write write) {
      OperationKind kind =
          write.getDelete()
              ? OperationKind.DELETE
              : builder.plannedEntry(node, identity) == null
                  ? OperationKind.INSERT
                  : OperationKind.MODIFY;
      String action = write.getDelete() ? "delete-entry" : "write-entry";
      UpdateStepBuilder step = builder.operation(node, kind, action, List.of(write));
      wave.add(step);
      return step;
    }

    private void requireSlots() {
      for (int node = 0; node < network.switchCount(); node++) {
        int table = LinkAndTableResources.table(network, node);
        long room = Math.max(builder.available(table), snapshot.ownUse().get(table));
        if (builder.slotsUsed(node) > room) {
          throw new BadInputException(
              LinkAndTableResources.name(LinkAndTableResources.key(network, table))
                  + " has room for "
                  + room
                  + " entries, and the update needs "
                  + builder.slotsUsed(node));
        }
      }
    }

    private UpdateStepBuilder barrier(String action, long pauseMs) {
      UpdateStepBuilder barrier = builder.pause(action, pauseMs, wave);
      wave = new ArrayList<>(List.of(barrier));
      return barrier;
    }

    private boolean isOurs(HeldEntry held) {
      return held.getOwner().equals(snapshot.owner());
    }
  }
}
