package io.interlock.update.owner;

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
import io.interlock.schemas.table.Entries;
import io.interlock.schemas.table.PolicyRules;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Plans a {@link TableTarget}: takes room on links, writes what differs phase by phase, removes the
 * rest in the opposite order, and gives back room. Within a phase, meters come before groups and
 * groups before rules.
 *
 * <p>A policy that an earlier controller left can be replaced, but a target without entries leaves
 * it alone: its sender is taking back only what it knows of.
 */
public final class PhasedPlanner implements Planner<TableTarget> {
  /** The owner whose name no {@code TableTarget} may take. */
  public static final String ROUTING = "routing";

  private static final Comparator<WantedEntry> WRITING_ORDER =
      Comparator.comparingInt(WantedEntry::getPhase)
          .thenComparingInt(wanted -> depth(wanted.entry()));

  @Override
  public Class<TableTarget> targetType() {
    return TableTarget.class;
  }

  @Override
  public Heading heading(TableTarget target) {
    if (target.getOwner().isEmpty() || target.getOwner().equals(ROUTING)) {
      throw new BadInputException("a TableTarget's owner cannot be \"" + target.getOwner() + "\"");
    }
    return new Heading(target.getOwner(), target.getNumber(), target.getCause(), 0);
  }

  @Override
  public Plan plan(Situation situation, TableTarget target) {
    return new Run(situation, target).plan();
  }

  /** Entries come after those that they can name. */
  public static int depth(TableEntry entry) {
    return entry instanceof Meter ? 0 : entry instanceof Group ? 1 : 2;
  }

  private static List<String> key(String switchId, TableEntry entry) {
    return List.of(switchId, Entries.identity(entry));
  }

  /** The making of one plan. */
  private static final class Run {
    private final Situation situation;
    private final Network network;
    private final TableTarget target;
    private final PlanBuilder builder;
    private final Map<List<String>, WantedEntry> wanted = new LinkedHashMap<>();
    private final List<WantedEntry> remembered;
    private List<StepDraft> wave;
    private Optional<String> shortfall = Optional.empty();

    Run(Situation situation, TableTarget target) {
      this.situation = situation;
      this.network = situation.network();
      this.target = target;
      remembered = situation.memo(PhaseMemo.class).map(PhaseMemo::getEntries).orElse(List.of());
      builder = new PlanBuilder(situation, false);
      wave = new ArrayList<>(builder.steps());
    }

    Plan plan() {
      target.getEntries().forEach(this::want);
      List<WantedEntry> unwanted = unwanted();
      long[] growth = linkGrowth();
      StepDraft take = barrier("take-room", 0);
      for (int link = 0; link < growth.length; link++) {
        take.claim(link, Math.max(0, growth[link]));
      }
      apply(wanted.values().stream().sorted(WRITING_ORDER).toList(), false);
      requireSlots();
      apply(unwanted.stream().sorted(WRITING_ORDER.reversed()).toList(), true);
      if (shortfall.isEmpty() && Arrays.stream(growth).anyMatch(amount -> amount < 0)) {
        StepDraft give = barrier("drain", situation.settings().getDrainMs());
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

    private void want(WantedEntry entry) {
      List<String> key = key(entry.getSwitchId(), entry.entry());
      String name = key.get(1) + " on " + key.get(0);
      int node = network.switchNumber(entry.getSwitchId());
      if (node == Network.NONE) {
        if (situation.newTarget()) {
          throw new BadInputException("the network has no switch " + entry.getSwitchId());
        }
        return;
      }
      if (wanted.put(key, entry) != null) {
        throw new BadInputException(name + " is listed twice");
      }
      SwitchImage image = situation.images().get(node);
      for (Map<String, HeldEntry> entries : List.of(image.acknowledged(), image.expected())) {
        HeldEntry held = entries.get(key.get(1));
        if (held != null && !isOurs(held) && !held.getOwner().equals(SwitchImage.NOBODY)) {
          throw new BadInputException(name + " belongs to " + held.getOwner());
        }
      }
    }

    /** The owner's other entries, each with the phase that it was written in. */
    private List<WantedEntry> unwanted() {
      Map<List<String>, Integer> phases = new HashMap<>();
      for (WantedEntry old : remembered) {
        phases.put(key(old.getSwitchId(), old.entry()), old.getPhase());
      }
      Map<List<String>, WantedEntry> unwanted = new LinkedHashMap<>();
      for (SwitchImage image : situation.images()) {
        for (Map<String, HeldEntry> entries : List.of(image.acknowledged(), image.expected())) {
          for (HeldEntry held : entries.values()) {
            if (!isOurs(held)) {
              continue;
            }
            TableEntry entry = held.entry();
            List<String> key = key(held.getSwitchId(), entry);
            if (phases.containsKey(key) || !target.getEntries().isEmpty()) {
              int phase = phases.getOrDefault(key, PolicyRules.startsProgram(entry) ? 1 : 0);
              unwanted.put(key, new WantedEntry(held.getSwitchId(), entry, phase));
            }
          }
        }
      }
      unwanted.keySet().removeAll(wanted.keySet());
      return List.copyOf(unwanted.values());
    }

    private long[] linkGrowth() {
      long[] growth = new long[network.linkCount()];
      for (LinkLoad load : target.getLoads()) {
        String name = Resources.name(List.of(load.getFrom(), load.getTo()));
        int link = network.linkNumber(load.getFrom(), load.getTo());
        if (!(load.getRateMbps() >= 0 && load.getRateMbps() <= Resources.MOST_MBPS)) {
          throw new BadInputException(name + " cannot carry " + load.getRateMbps() + " Mbit/s");
        } else if (link != Network.NONE) {
          long sum = growth[link] + Resources.units(load.getRateMbps());
          growth[link] = Math.min(sum, Resources.UNLIMITED);
        } else if (situation.newTarget()) {
          throw new BadInputException("the network has no " + name);
        }
      }
      for (int link = 0; link < growth.length; link++) {
        long held = situation.ownUse().get(link);
        builder.link(link, held, Resources.units(network.capacityMbps(link)));
        if (growth[link] > Math.max(held, builder.available(link))) {
          throw new BadInputException(
              Resources.name(Resources.key(network, link))
                  + " has room for "
                  + Resources.mbps(Math.max(0, builder.available(link)))
                  + " Mbit/s, and the target needs "
                  + Resources.mbps(growth[link]));
        }
        growth[link] -= held;
      }
      return growth;
    }

    /** One wave for each phase and depth. A wave that cannot be finished is the last. */
    private void apply(List<WantedEntry> entries, boolean delete) {
      WantedEntry first = null;
      StepDraft gate = null;
      for (WantedEntry entry : entries) {
        int node = network.switchNumber(entry.getSwitchId());
        String identity = Entries.identity(entry.entry());
        boolean reachable = situation.reaches(node);
        if (isSettled(node, identity, delete ? null : entry.entry(), reachable)) {
          continue;
        }
        if (first == null || WRITING_ORDER.compare(first, entry) != 0) {
          if (shortfall.isPresent()) {
            return;
          }
          boolean drains = delete && (first == null || first.getPhase() != entry.getPhase());
          gate = drains ? barrier("drain", situation.settings().getDrainMs()) : barrier("phase", 0);
          first = entry;
        }
        if (reachable) {
          write(node, identity, new Write(delete, entry.entry())).follow(gate);
        } else {
          shortfall = Optional.of(situation.whyUnreachable(node));
        }
      }
    }

    private boolean isSettled(
        int node, String identity, @Nullable TableEntry entry, boolean reachable) {
      SwitchImage image = situation.images().get(node);
      HeldEntry held = image.expected().get(identity);
      if (!reachable && !Objects.equals(held, image.acknowledged().get(identity))) {
        return false;
      }
      return held == null ? entry == null : isOurs(held) && held.entry().equals(entry);
    }

    private StepDraft write(int node, String identity, Write write) {
      OperationKind kind =
          write.getDelete()
              ? OperationKind.DELETE
              : builder.entry(node, identity) == null ? OperationKind.INSERT : OperationKind.MODIFY;
      String action = write.getDelete() ? "delete-entry" : "write-entry";
      StepDraft step = builder.operation(node, kind, action, List.of(write));
      wave.add(step);
      return step;
    }

    private void requireSlots() {
      for (int node = 0; node < network.switchCount(); node++) {
        int table = Resources.table(network, node);
        long room = Math.max(builder.available(table), situation.ownUse().get(table));
        if (builder.slotsUsed(node) > room) {
          throw new BadInputException(
              Resources.name(Resources.key(network, table))
                  + " has room for "
                  + room
                  + " entries, and the update needs "
                  + builder.slotsUsed(node));
        }
      }
    }

    private StepDraft barrier(String action, long pauseMs) {
      StepDraft barrier = builder.pause(action, pauseMs, wave);
      wave = new ArrayList<>(List.of(barrier));
      return barrier;
    }

    private boolean isOurs(HeldEntry held) {
      return held.getOwner().equals(situation.owner());
    }
  }
}
