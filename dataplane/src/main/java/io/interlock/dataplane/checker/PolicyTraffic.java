package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.TracedTraffic.FlowChange;
import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.dataplane.emulator.TracedPath;
import io.interlock.records.Field;
import io.interlock.records.OfferedFlow;
import io.interlock.records.PolicyExpectation;
import io.interlock.records.PolicyProbe;
import io.interlock.records.TableChange;
import io.interlock.records.TableEntry;
import io.interlock.records.ViolationKind;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.PolicyRuleRecognizer;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * A packet of each program route and of each stream, traced through all the tables. A write may not
 * strand a program's packet on its way, nor take a stream from a receiver or give it twice.
 */
final class PolicyTraffic {
  /**
   * @param receivers of a stream, those that every live target serves
   * @param oldestView the earliest view that a live target of its owner was compiled for
   */
  private record Expected(boolean isStream, Set<String> receivers, long oldestView) {}

  private final List<Expected> expected = new ArrayList<>();
  private final TracedTraffic traffic;

  PolicyTraffic(PolicyExpectations expectations, PacketTracer tracer) {
    List<OfferedFlow> flows = new ArrayList<>();
    for (String owner :
        List.of(PolicyRuleRecognizer.PROGRAM_OWNER, PolicyRuleRecognizer.STREAM_OWNER)) {
      List<PolicyExpectation> live = expectations.of(owner);
      // A completed target counts too: its entries are written again to a switch that restarts.
      long oldestView = live.stream().mapToLong(PolicyExpectation::getView).min().orElse(0);
      Map<OfferedFlow, List<PolicyProbe>> byPacket = new LinkedHashMap<>();
      for (PolicyProbe probe : live.stream().flatMap(one -> one.getProbes().stream()).toList()) {
        OfferedFlow flow =
            new OfferedFlow(
                probe.getName(),
                probe.getSrc(),
                probe.getSrc(),
                1.0,
                probe.getHeaders(),
                List.of());
        byPacket.computeIfAbsent(flow, unused -> new ArrayList<>()).add(probe);
      }
      byPacket.forEach(
          (flow, probes) -> {
            Set<String> receivers =
                new TreeSet<>(
                    probes.size() < live.size() ? List.of() : probes.get(0).getReceivers());
            probes.forEach(probe -> receivers.retainAll(probe.getReceivers()));
            flows.add(flow);
            expected.add(
                new Expected(
                    owner.equals(PolicyRuleRecognizer.STREAM_OWNER), receivers, oldestView));
          });
    }
    traffic =
        new TracedTraffic(
            flows,
            new TracedProbes(
                tracer,
                flow ->
                    tracer.network().switchNumber(flow.getSrc()) == Network.NONE
                        ? List.of()
                        : List.of(PacketHeaders.matching(flow.getHeaders()))));
  }

  /** Traces again the packets that these entries can affect. */
  List<FlowChange> follow(String switchId, List<TableEntry> entries) {
    return traffic.catchUp(traffic.probes().follow(switchId, entries)).flows();
  }

  void judge(
      TableChange write,
      List<FlowChange> changes,
      OutsideEvents events,
      ViolationCollector findings) {
    for (FlowChange change : changes) {
      List<TracedPath> paths = change.after().paths();
      boolean meetsFailure =
          paths.stream().anyMatch(path -> path.fate() == TracedPath.Fate.DEAD_END);
      long oldestView = expected.get(change.flow()).oldestView();
      Optional<String> event =
          events
              .unknownTo(write, paths)
              .or(
                  () ->
                      meetsFailure
                          ? events.sinceView(oldestView)
                          : events.returnSinceView(oldestView, paths));
      harm(change).forEach((kind, detail) -> findings.harm(event, kind, detail));
    }
  }

  /** Reports what an outside event did, given the same packets as they were traced before it. */
  void noteHarmSince(PolicyTraffic before, String event, ViolationCollector findings) {
    List<FlowTrace> earlier = before.traffic.traces();
    List<FlowTrace> now = traffic.traces();
    for (int flow = 0; flow < expected.size(); flow++) {
      FlowChange change = new FlowChange(flow, earlier.get(flow), now.get(flow));
      harm(change).values().forEach(detail -> findings.outsideHarm(event, detail));
    }
  }

  private Map<ViolationKind, String> harm(FlowChange change) {
    Map<ViolationKind, String> harm = new EnumMap<>(ViolationKind.class);
    String name = change.after().flow().getId();
    Expected wanted = expected.get(change.flow());
    if (wanted.isStream()) {
      SortedMap<String, Integer> before = copies(change.before());
      SortedMap<String, Integer> after = copies(change.after());
      wanted.receivers().stream()
          .filter(place -> before.containsKey(place) && !after.containsKey(place))
          .findFirst()
          .ifPresent(
              place -> harm.put(ViolationKind.BLACK_HOLE, name + " no longer reaches " + place));
      after.keySet().stream()
          .filter(
              place -> after.getOrDefault(place, 0) > Math.max(1, before.getOrDefault(place, 0)))
          .findFirst()
          .ifPresent(
              place ->
                  harm.put(ViolationKind.MIXED_VERSIONS, name + " reaches " + place + " twice"));
    } else if (stranded(change.before()).isEmpty()) {
      stranded(change.after())
          .ifPresent(
              path ->
                  harm.put(
                      ViolationKind.BLACK_HOLE,
                      name + " is lost on " + String.join("-", path.nodes())));
    }
    if (loop(change.before(), wanted).isEmpty()) {
      loop(change.after(), wanted)
          .ifPresent(
              path ->
                  harm.put(
                      ViolationKind.LOOP, name + " loops on " + String.join("-", path.nodes())));
    }
    return harm;
  }

  private static SortedMap<String, Integer> copies(FlowTrace trace) {
    SortedMap<String, Integer> copies = new TreeMap<>();
    long group = PacketHeaders.matching(trace.flow().getHeaders()).get(Field.IPV4_DST);
    trace.paths().stream()
        .filter(
            path ->
                path.fate() == TracedPath.Fate.DELIVERED
                    && path.packet().get(Field.IPV4_DST) == group)
        .forEach(path -> copies.merge(path.lastSwitch(), 1, Integer::sum));
    return copies;
  }

  /**
   * A packet that a program leaves to routing finds no rule at its ingress, and is not stranded.
   */
  private static Optional<TracedPath> stranded(FlowTrace trace) {
    return trace.paths().stream()
        .filter(TracedPath::byProgram)
        .filter(
            path ->
                path.fate() == TracedPath.Fate.DEAD_END
                    || (path.fate() == TracedPath.Fate.MISSED && path.nodes().size() > 1))
        .findFirst();
  }

  private static Optional<TracedPath> loop(FlowTrace trace, Expected wanted) {
    return trace.paths().stream()
        .filter(
            path ->
                path.fate() == TracedPath.Fate.LOOPED && (wanted.isStream() || path.byProgram()))
        .findFirst();
  }
}
