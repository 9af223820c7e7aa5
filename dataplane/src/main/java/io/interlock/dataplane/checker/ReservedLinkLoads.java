package io.interlock.dataplane.checker;

import io.interlock.records.Link;
import io.interlock.records.ReservedCapacity;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.network.LinkLoads;
import io.interlock.schemas.network.Network;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * What owners other than routing have on each link. It is the larger of what the scheduler says
 * that they hold and what the policy stage's own targets certainly need, so a reservation counts
 * even if the scheduler forgets it.
 */
final class ReservedLinkLoads {
  private static final String ROW = "reserved";

  private final PolicyExpectations expectations;
  private ReservedCapacity stated;
  private Map<List<String>, Long> loadsBps = Map.of();

  ReservedLinkLoads(SortedMap<String, SpecificRecord> rows, PolicyExpectations expectations) {
    this.expectations = expectations;
    stated = (ReservedCapacity) rows.getOrDefault(ROW, ReservedCapacity.newBuilder().build());
  }

  void state(ReservedCapacity next, Decision decision) {
    stated = next;
    decision.put(ROW, next);
  }

  boolean isFallbackOn() {
    return stated.getFallback();
  }

  long bps(Link link) {
    return loadsBps.getOrDefault(List.of(link.getFrom(), link.getTo()), 0L);
  }

  /** Works the loads out again, and returns by how much each link's has risen, by its number. */
  SortedMap<Integer, Long> refresh(Network network) {
    double[] takenMbps = LinkLoads.byLink(network, stated.getTaken());
    double[] certainMbps = expectations.certainLoadsMbps(network);
    Map<List<String>, Long> next = new HashMap<>();
    SortedMap<Integer, Long> rises = new TreeMap<>();
    for (int number = 0; number < network.linkCount(); number++) {
      Link link = network.link(number);
      long bps = FlowTrace.toBps(Math.max(takenMbps[number], certainMbps[number]));
      if (bps > bps(link)) {
        rises.put(number, bps - bps(link));
      }
      if (bps > 0) {
        next.put(List.of(link.getFrom(), link.getTo()), bps);
      }
    }
    loadsBps = next;
    return rises;
  }
}
