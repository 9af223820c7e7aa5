package io.interlock.ingest.linkstate;

import io.interlock.ingest.model.InputLimits;
import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.ingest.rows.StoredRowMap;
import io.interlock.ingest.text.InputLocation;
import io.interlock.records.AdjacencyEvent;
import io.interlock.records.RouterEvent;
import io.interlock.records.Topology;
import io.interlock.schemas.decider.Decision;
import java.util.Collection;
import java.util.HashSet;
import java.util.Set;
import java.util.SortedMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * Stores the IGP's latest description of each router and adjacency. Whether they are up is kept in
 * {@link LinkFlapDamper}.
 */
final class IgpAdvertisementStore {
  private static final InputLocation EVENT = () -> "";

  private final StoredRowMap<RouterEvent> routers;
  private final StoredRowMap<AdjacencyEvent> adjacencies;

  IgpAdvertisementStore(SortedMap<String, SpecificRecord> stored) {
    routers = new StoredRowMap<>("router", RouterEvent.class, stored);
    adjacencies = new StoredRowMap<>("adjacency", AdjacencyEvent.class, stored);
  }

  static String signalKey(RouterEvent router) {
    return StoredRowMap.key("router", router.getRouterId());
  }

  static String signalKey(AdjacencyEvent link) {
    return StoredRowMap.key(
        "adjacency", link.getFromRouter(), link.getToRouter(), link.getMember());
  }

  Collection<RouterEvent> routers() {
    return routers.all().values();
  }

  Collection<AdjacencyEvent> adjacencies() {
    return adjacencies.all().values();
  }

  /** Forgets the routers and adjacencies that are not in the view. */
  void retain(Topology view, SwitchNameResolver names, Decision decision) {
    Set<String> links = new HashSet<>();
    view.getLinks()
        .forEach(link -> links.add(LinkFlapDamper.linkKey(link.getFrom(), link.getTo())));
    routers.removeIf(router -> names.find(router.getRouterId()).isEmpty(), decision);
    adjacencies.removeIf(
        adjacency -> {
          String from = names.find(adjacency.getFromRouter()).orElse("");
          String to = names.find(adjacency.getToRouter()).orElse("");
          return !links.contains(LinkFlapDamper.linkKey(from, to));
        },
        decision);
  }

  /** Returns whether the description is new. What an event leaves out stays as it was. */
  boolean learn(RouterEvent event, Decision decision) {
    InputLimits.requireName(event.getRouterId(), "the router id", EVENT);
    event.getName().ifPresent(name -> InputLimits.requireName(name, "the router's name", EVENT));
    RouterEvent known = routers.get(signalKey(event)).orElse(null);
    if (known == null) {
      InputLimits.requireAtMost(routers().size() + 1L, InputLimits.MAX_SWITCHES, "routers", EVENT);
    }
    String name = event.getName().or((known == null ? event : known)::getName).orElse(null);
    String dpid = event.getDpid().or((known == null ? event : known)::getDpid).orElse(null);
    if (dpid != null && !dpid.matches("[0-9a-f]{16}")) {
      throw EVENT.error("dpid " + InputLocation.quote(dpid) + " is not 16 hexadecimal digits");
    }
    return routers.put(
        signalKey(event), new RouterEvent(event.getRouterId(), name, true, 0L, dpid), decision);
  }

  /** Returns whether the description is new. What an event leaves out stays as it was. */
  boolean learn(AdjacencyEvent event, Decision decision) {
    InputLimits.requireName(event.getFromRouter(), "the router id", EVENT);
    InputLimits.requireName(event.getToRouter(), "the remote router id", EVENT);
    InputLimits.requireName("#" + event.getMember(), "the member", EVENT);
    event.getCapacityMbps().ifPresent(value -> InputLimits.requireAmount(value, "capacity", EVENT));
    event.getLatencyMs().ifPresent(value -> InputLimits.requireAmount(value, "latency", EVENT));
    event.getIgpWeight().ifPresent(value -> InputLimits.requireAmount(value, "the weight", EVENT));
    if (Math.min(event.getFromPort().orElse(1), event.getToPort().orElse(1)) < 1) {
      throw EVENT.error("ports are numbered from 1");
    }
    String key = signalKey(event);
    if (adjacencies.get(key).isEmpty()) {
      InputLimits.requireAtMost(
          adjacencies().size() + 1L, InputLimits.MAX_LINKS, "adjacencies", EVENT);
    }
    AdjacencyEvent known = adjacencies.get(key).orElse(event);
    AdjacencyEvent description =
        new AdjacencyEvent(
            event.getFromRouter(),
            event.getToRouter(),
            event.getMember(),
            event.getCapacityMbps().or(known::getCapacityMbps).orElse(null),
            event.getLatencyMs().or(known::getLatencyMs).orElse(null),
            event.getIgpWeight().or(known::getIgpWeight).orElse(null),
            true,
            0L,
            event.getFromPort().or(known::getFromPort).orElse(null),
            event.getToPort().or(known::getToPort).orElse(null));
    return adjacencies.put(key, description, decision);
  }
}
