package io.interlock.te;

import io.interlock.records.Switch;
import io.interlock.records.TableSlots;
import io.interlock.records.Topology;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The switches of a topology, corrected by what the scheduler has learned from their replies: their
 * speeds, their table sizes and whether they respond.
 */
final class LearnedSwitchState {
  private final Topology topology;
  private final List<String> silent = new ArrayList<>();

  LearnedSwitchState(Topology view, List<Switch> learned) {
    Map<String, Switch> byId = new HashMap<>();
    learned.forEach(node -> byId.put(node.getId(), node));
    List<Switch> switches = new ArrayList<>();
    for (Switch stated : view.getSwitches()) {
      Switch seen = byId.getOrDefault(stated.getId(), stated);
      if (stated.getUp() && !seen.getUp()) {
        silent.add(stated.getId());
      }
      switches.add(
          Switch.newBuilder(stated)
              .setInsertMs(seen.getInsertMs())
              .setModifyMs(seen.getModifyMs())
              .setDeleteMs(seen.getDeleteMs())
              .setRuleCapacity(
                  (tableCapacity(seen) < tableCapacity(stated) ? seen : stated)
                      .getRuleCapacity()
                      .orElse(null))
              .build());
    }
    topology = new Topology(switches, view.getLinks());
  }

  /** The view with learned speeds, and with the room in tables that other owners' entries leave. */
  Topology topologyLess(List<TableSlots> taken) {
    Map<String, Integer> entries = new HashMap<>();
    taken.forEach(slots -> entries.put(slots.getSwitchId(), slots.getEntries()));
    List<Switch> switches = new ArrayList<>(topology.getSwitches());
    switches.replaceAll(
        node ->
            entries.containsKey(node.getId()) && node.getRuleCapacity().isPresent()
                ? Switch.newBuilder(node)
                    .setRuleCapacity(Math.max(0, tableCapacity(node) - entries.get(node.getId())))
                    .build()
                : node);
    return new Topology(switches, topology.getLinks());
  }

  /** Switches that still forward but do not answer, and so can take no new tunnel. */
  List<String> silent() {
    return silent;
  }

  /**
   * Describes the first change that needs a new plan at once, compared with what was known earlier
   * about the same view: a switch stopped or resumed responding, or its table proved smaller.
   */
  Optional<String> reasonToReplan(LearnedSwitchState before) {
    for (int number = 0; number < topology.getSwitches().size(); number++) {
      Switch node = topology.getSwitches().get(number);
      boolean isSilent = silent.contains(node.getId());
      if (isSilent != before.silent.contains(node.getId())) {
        return Optional.of("switch " + node.getId() + (isSilent ? " silent" : " answers"));
      }
      if (tableCapacity(node) < tableCapacity(before.topology.getSwitches().get(number))) {
        return Optional.of("switch " + node.getId() + " holds " + tableCapacity(node) + " entries");
      }
    }
    return Optional.empty();
  }

  private static int tableCapacity(Switch node) {
    return node.getRuleCapacity().orElse(Integer.MAX_VALUE);
  }
}
