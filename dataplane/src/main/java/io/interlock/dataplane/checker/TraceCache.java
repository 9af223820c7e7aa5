package io.interlock.dataplane.checker;

import io.interlock.dataplane.checker.TracedProbes.Retraced;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.records.NetworkView;
import io.interlock.records.TableEntry;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;

/**
 * The traced probes of each topology that is real, or that some plan still believes in. All plans
 * on one topology share them. Nothing here is stored, since it follows from the tables.
 */
final class TraceCache {
  /** What one change of the tables did to the probes of each topology. */
  record TableEffect(Map<TracedProbes, List<Retraced>> retraced) {
    TracedTraffic.TrafficChange on(TracedTraffic traffic) {
      return traffic.catchUp(retraced.getOrDefault(traffic.probes(), List.of()));
    }
  }

  private final ShadowSwitchTables tables;
  private final List<TracedProbes> all = new ArrayList<>();

  TraceCache(ShadowSwitchTables tables) {
    this.tables = tables;
  }

  /** The probes as routing alone forwards them. */
  TracedProbes routed(NetworkView view) {
    return on(view, false);
  }

  /** The probes as all owners' tables forward them. */
  TracedProbes steered(NetworkView view) {
    return on(view, true);
  }

  /** Follows entries that were written or deleted on a switch. */
  TableEffect follow(String switchId, List<TableEntry> entries) {
    IdentityHashMap<TracedProbes, List<Retraced>> retraced = new IdentityHashMap<>(all.size());
    all.forEach(probes -> retraced.put(probes, probes.follow(switchId, entries)));
    return new TableEffect(retraced);
  }

  /** Forgets every probe that none of these uses. */
  void keepOnly(List<TracedTraffic> inUse) {
    IdentityHashMap<TracedProbes, BitSet> kept = new IdentityHashMap<>();
    inUse.forEach(
        traffic ->
            kept.computeIfAbsent(traffic.probes(), unused -> new BitSet())
                .or(traffic.probeNumbers()));
    all.retainAll(kept.keySet());
    kept.forEach(TracedProbes::keepOnly);
  }

  private TracedProbes on(NetworkView view, boolean withPolicies) {
    TracedProbes latest = null;
    for (TracedProbes probes : all) {
      if (probes.tracer().consults(TableLayout.ACCESS) == withPolicies) {
        if (probes.tracer().network().topology().equals(view.getTopology())) {
          return probes;
        }
        latest = probes;
      }
    }
    PacketTracer tracer = tables.tracerOn(view);
    TracedProbes probes = new TracedProbes(withPolicies ? tracer : tracer.routingOnly());
    if (latest != null) {
      probes.inherit(latest);
    }
    all.add(probes);
    return probes;
  }
}
