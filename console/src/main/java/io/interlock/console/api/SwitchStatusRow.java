package io.interlock.console.api;

import io.interlock.console.monitor.SchedulerStatusSnapshot;
import io.interlock.records.Slowdown;
import io.interlock.records.Steering;
import io.interlock.records.Switch;
import io.interlock.update.dispatch.UpdateSchedulerInspector;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One switch's connection state, table use and latencies, as the scheduler has measured them.
 *
 * @param state down, silent, absent or connected
 * @param slowdown the factor that an operator gave an emulated switch; otherwise 1
 */
public record SwitchStatusRow(
    String id,
    String state,
    double insertMs,
    double modifyMs,
    double deleteMs,
    double roundTripMs,
    int tunnelEntries,
    @Nullable Integer tunnelCapacity,
    int entries,
    int inFlight,
    double slowdown) {

  public static List<SwitchStatusRow> of(SchedulerStatusSnapshot scheduler) {
    return scheduler.switches().stream().map(status -> of(status, scheduler.steering())).toList();
  }

  private static SwitchStatusRow of(
      UpdateSchedulerInspector.SwitchStatus status, Steering steering) {
    Switch node = status.learned();
    return new SwitchStatusRow(
        node.getId(),
        state(status),
        node.getInsertMs(),
        node.getModifyMs(),
        node.getDeleteMs(),
        Math.max(0, status.roundTripMs()),
        status.transitRules(),
        node.getRuleCapacity().orElse(null),
        status.entries(),
        status.inFlight(),
        steering.getSlowdowns().stream()
            .filter(slowdown -> slowdown.getSwitchId().equals(node.getId()))
            .mapToDouble(Slowdown::getFactor)
            .findFirst()
            .orElse(1));
  }

  private static String state(UpdateSchedulerInspector.SwitchStatus status) {
    if (!status.learned().getUp()) {
      return "down";
    } else if (status.silent()) {
      return "silent";
    }
    return status.connected() ? "connected" : "absent";
  }
}
