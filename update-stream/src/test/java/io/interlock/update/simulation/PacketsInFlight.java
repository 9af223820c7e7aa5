package io.interlock.update.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.dataplane.emulator.EmulatedSwitchTables;
import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.records.Field;
import io.interlock.records.NetworkView;
import io.interlock.records.Rule;
import io.interlock.records.Topology;
import io.interlock.records.Write;
import io.interlock.schemas.table.TableLayout;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Packets that take time to cross the network. Just before each write that can change where a
 * packet goes, one is sent on the old way. It then meets each switch as that is when it gets there,
 * and must arrive unless a fault comes between.
 */
final class PacketsInFlight {
  private static final long HOP_MS = 2;
  private static final int MAX_HOPS = 40;
  private static final EmulatedSwitchTables EMPTY = new EmulatedSwitchTables();

  /**
   * A packet that hosts send.
   *
   * @param wantedAt whether the hosts of a switch still want it; a stream's subscriber may have
   *     left
   */
  record HostPacket(String src, PacketHeaders headers, Predicate<String> wantedAt) {}

  /** One sending of a packet, with the paths that it would take if no switch changed meanwhile. */
  private record Flight(HostPacket packet, List<TracedPath> paths, long faultsAtStart) {
    boolean isWantedBeyond(String switchId) {
      return paths.stream()
              .anyMatch(
                  path ->
                      path.nodes().contains(switchId) && packet.wantedAt().test(path.lastSwitch()))
          || paths.stream().noneMatch(path -> path.nodes().contains(switchId));
    }
  }

  private final SimulatedController controller;
  private final Supplier<List<HostPacket>> traffic;
  private Topology topology;
  private long faults;
  private long sent;

  PacketsInFlight(SimulatedController controller, Supplier<List<HostPacket>> traffic) {
    this.controller = controller;
    this.traffic = traffic;
    controller.checker.afterLateWrite = this::noteFault;
    controller
        .switches
        .values()
        .forEach(node -> node.beforeWrite = write -> sendBefore(node.id, write));
  }

  /**
   * A switch has restarted, or has made a write that was sent before a fault and could not be
   * called back. The packets now under way may be lost.
   */
  void noteFault() {
    faults++;
  }

  /** A new view is a fault if it changes more than the drains. */
  void noteView(NetworkView view) {
    if (!view.getTopology().equals(topology)) {
      topology = view.getTopology();
      noteFault();
    }
  }

  long sent() {
    return sent;
  }

  private void sendBefore(String switchId, Write write) {
    int table = write.entry() instanceof Rule rule ? rule.getTable() : TableLayout.INGRESS;
    if (table == TableLayout.TRANSIT || table == TableLayout.ACCESS) {
      return;
    }
    PacketTracer tracer = controller.tracer();
    for (HostPacket packet : traffic.get()) {
      List<TracedPath> paths =
          packet.src().equals(switchId) ? tracer.send(switchId, packet.headers()) : List.of();
      if (!paths.isEmpty()
          && paths.stream().allMatch(path -> path.fate() == TracedPath.Fate.DELIVERED)) {
        sent++;
        forward(
            oneHop(switchId).send(switchId, packet.headers()),
            List.of(switchId),
            new Flight(packet, paths, faults));
      }
    }
  }

  /** A tracer on which a packet gets no further than the next switch. */
  private PacketTracer oneHop(String switchId) {
    return new PacketTracer(
        controller.network(),
        id -> id.equals(switchId) ? controller.switches.get(id).tables : EMPTY);
  }

  private void forward(List<TracedPath> hops, List<String> trail, Flight flight) {
    for (TracedPath hop : hops) {
      if (hop.nodes().size() == 1) {
        assertThat(hop.fate())
            .as("a packet in flight is lost on %s: %s", trail, hop.packet())
            .isIn(TracedPath.Fate.DELIVERED, TracedPath.Fate.DENIED);
        continue;
      }
      // OpenFlow does not send a packet back by the port that it came in on, unless it is told to.
      boolean turnsBack = trail.size() > 1 && trail.get(trail.size() - 2).equals(hop.lastSwitch());
      assertThat(turnsBack && hop.packet().get(Field.TAG) == 0)
          .as("a packet in flight turns back on %s: %s", trail, hop.packet())
          .isFalse();
      assertThat(trail).as("a packet in flight loops").hasSizeLessThan(MAX_HOPS);
      List<String> longer = Stream.concat(trail.stream(), Stream.of(hop.lastSwitch())).toList();
      controller.clock.after(
          HOP_MS,
          () -> {
            if (faults == flight.faultsAtStart() && flight.isWantedBeyond(hop.lastSwitch())) {
              int node = controller.network().switchNumber(hop.lastSwitch());
              forward(oneHop(hop.lastSwitch()).sendInTransit(node, hop.packet()), longer, flight);
            }
          });
    }
  }
}
