package io.interlock.dataplane.checker;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.records.FieldMatch;
import io.interlock.records.Link;
import io.interlock.records.OfferedFlow;
import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.TableEntry;
import io.interlock.records.Topology;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * The packets of some flows, traced on one topology and kept up to date as the tables change. A
 * trace does not depend on demand, so new demands need no new trace.
 */
final class TracedProbes {
  private static final long[] NO_KEYS = {};

  /** The packets of one flow, or of several that the tables cannot tell apart. */
  static final class Probe {
    /** Small, and given to another probe once this one is forgotten. */
    final int number;

    private final int src;
    private final List<PacketHeaders> packets;
    private ProbeTrace trace;

    private Probe(int number, int src, List<PacketHeaders> packets, ProbeTrace trace) {
      this.number = number;
      this.src = src;
      this.packets = packets;
      this.trace = trace;
    }

    ProbeTrace trace() {
      return trace;
    }

    /** False if the rule tests a header that hosts set, and no packet of the probe can pass. */
    boolean mayMatch(Rule rule) {
      for (PacketHeaders packet : packets) {
        boolean passes = true;
        for (FieldMatch test : rule.getMatch()) {
          passes &=
              !ProbeIndex.isSetByHosts(test.getField())
                  || (packet.get(test.getField()) & test.getMask()) == test.getValue();
        }
        if (passes) {
          return true;
        }
      }
      return trace.rewritesHeaders;
    }
  }

  /** A probe that was traced again, and its trace before that. */
  record Retraced(Probe probe, ProbeTrace before) {}

  private record ProbeKey(String src, String dst, List<FieldMatch> headers) {}

  private final PacketTracer tracer;
  private final Function<OfferedFlow, List<PacketHeaders>> packetsOf;
  private final ProbeIndex index;
  private final Map<ProbeKey, Probe> probes = new HashMap<>();
  private final BitSet numbers = new BitSet();

  /** For flows whose packets are addressed to their destinations' prefixes. */
  TracedProbes(PacketTracer tracer) {
    this(tracer, new ProbePackets(tracer.network())::of);
  }

  TracedProbes(PacketTracer tracer, Function<OfferedFlow, List<PacketHeaders>> packetsOf) {
    this.tracer = tracer;
    this.packetsOf = packetsOf;
    index = new ProbeIndex(tracer.network());
  }

  PacketTracer tracer() {
    return tracer;
  }

  /** The flow's probe, which is traced if it is new. */
  Probe of(OfferedFlow flow) {
    ProbeKey key = new ProbeKey(flow.getSrc(), flow.getDst(), flow.getHeaders());
    Probe known = probes.get(key);
    if (known != null) {
      return known;
    }
    int src = tracer.network().switchNumber(flow.getSrc());
    List<PacketHeaders> packets = packetsOf.apply(flow);
    return add(key, src, packets, new ProbeTrace(src, packets, tracer));
  }

  /**
   * Takes over the traces of a topology that differs only in what is up, apart from those that come
   * near a difference. It must have no probe yet.
   */
  void inherit(TracedProbes other) {
    Network mine = tracer.network();
    Network theirs = other.tracer.network();
    if (!allUp(mine.topology()).equals(allUp(theirs.topology()))) {
      return;
    }
    Set<String> changed = new HashSet<>();
    IntStream.range(0, mine.linkCount())
        .filter(link -> mine.isUp(link) != theirs.isUp(link))
        .forEach(link -> changed.add(mine.link(link).getFrom()));
    IntStream.range(0, mine.switchCount())
        .filter(node -> mine.node(node).getUp() != theirs.node(node).getUp())
        .forEach(node -> changed.add(mine.node(node).getId()));
    other.probes.forEach(
        (key, probe) -> {
          if (probe.trace.paths.stream()
              .allMatch(path -> Collections.disjoint(changed, path.nodes()))) {
            add(key, probe.src, probe.packets, probe.trace);
          }
        });
  }

  /** Traces again the probes that entries which were written or deleted on a switch may affect. */
  List<Retraced> follow(String switchId, List<TableEntry> entries) {
    int node = tracer.network().switchNumber(switchId);
    if (node == Network.NONE || probes.isEmpty()) {
      return List.of();
    }
    Set<Probe> affected = new LinkedHashSet<>();
    for (TableEntry entry : entries) {
      if (!(entry instanceof Rule rule) || tracer.consults(rule.getTable())) {
        index.addAffected(node, entry, affected);
      }
    }
    List<Retraced> retraced = new ArrayList<>(affected.size());
    for (Probe probe : affected) {
      ProbeTrace before = probe.trace;
      probe.trace = new ProbeTrace(probe.src, probe.packets, tracer);
      index.refile(probe, before.dependencies, probe.trace.dependencies);
      retraced.add(new Retraced(probe, before));
    }
    return retraced;
  }

  /** Forgets every probe whose number is not among these. */
  void keepOnly(BitSet kept) {
    if (kept.equals(numbers)) {
      return;
    }
    for (Iterator<Probe> all = probes.values().iterator(); all.hasNext(); ) {
      Probe probe = all.next();
      if (!kept.get(probe.number)) {
        index.refile(probe, probe.trace.dependencies, NO_KEYS);
        numbers.clear(probe.number);
        all.remove();
      }
    }
  }

  private Probe add(ProbeKey key, int src, List<PacketHeaders> packets, ProbeTrace trace) {
    Probe probe = new Probe(numbers.nextClearBit(0), src, packets, trace);
    numbers.set(probe.number);
    probes.put(key, probe);
    index.refile(probe, NO_KEYS, trace.dependencies);
    return probe;
  }

  private static Topology allUp(Topology topology) {
    return new Topology(
        topology.getSwitches().stream()
            .map(node -> Switch.newBuilder(node).setUp(true).build())
            .toList(),
        topology.getLinks().stream()
            .map(link -> Link.newBuilder(link).setUp(true).build())
            .toList());
  }
}
