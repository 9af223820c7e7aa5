package io.interlock.bridge.emulated;

import io.interlock.bridge.driver.DriverContext;
import io.interlock.bridge.driver.QualifiedSwitchId;
import io.interlock.bridge.driver.SwitchFleet;
import io.interlock.records.NetworkView;
import io.interlock.records.Switch;
import io.interlock.records.Write;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Runs an emulated switch for each one that is up in the networks that it follows. */
final class EmulatedSwitchFleet implements SwitchFleet {
  private final DriverContext context;
  private final Map<String, Map<String, EmulatedSwitch>> networks = new HashMap<>();

  EmulatedSwitchFleet(DriverContext context) {
    this.context = context;
  }

  @Override
  public void follow(String network, NetworkView view) {
    Map<String, EmulatedSwitch> running =
        networks.computeIfAbsent(network, unused -> new LinkedHashMap<>());
    Map<String, Switch> waiting = new LinkedHashMap<>();
    for (Switch model : view.getTopology().getSwitches()) {
      if (model.getUp()) {
        waiting.put(model.getId(), model);
      }
    }
    for (EmulatedSwitch device : List.copyOf(running.values())) {
      Switch model = waiting.remove(device.name().id());
      if (model == null) {
        running.remove(device.name().id());
        stop(device, "the switch is out of service");
      } else {
        device.updateModel(model);
      }
    }
    if (!waiting.isEmpty()) {
      boot(network, waiting).forEach(device -> running.put(device.name().id(), device));
    }
  }

  @Override
  public void release(String network) {
    Map<String, EmulatedSwitch> running = networks.remove(network);
    if (running != null) {
      running.values().forEach(device -> stop(device, "the bridge gave up the network"));
    }
  }

  @Override
  public void close() {
    List.copyOf(networks.keySet()).forEach(this::release);
  }

  /**
   * Starts switches with their stored tables. A crash may have kept any switch's last writes from
   * the checker. So all are announced in one turn of the event loop: every snapshot is then stored
   * before the scheduler hears of any session, and the checker never judges a write on stale
   * tables.
   */
  private List<EmulatedSwitch> boot(String network, Map<String, Switch> models) {
    Map<String, List<Write>> stored = context.store().load(network, models.keySet());
    List<EmulatedSwitch> booted = new ArrayList<>();
    models.forEach(
        (id, model) ->
            booted.add(
                new EmulatedSwitch(
                    new QualifiedSwitchId(network, id),
                    model,
                    stored.getOrDefault(id, List.of()),
                    context)));
    booted.forEach(EmulatedSwitch::announce);
    return booted;
  }

  private void stop(EmulatedSwitch device, String reason) {
    device.stop();
    context.listener().disconnected(device, reason);
  }
}
