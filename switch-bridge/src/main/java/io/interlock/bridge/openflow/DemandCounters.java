package io.interlock.bridge.openflow;

import io.interlock.bridge.openflow.translation.OpenFlowEntry;
import io.interlock.records.FlowCounter;
import io.interlock.records.FlowCounters;
import io.interlock.records.Switch;
import io.interlock.records.TrafficClass;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.projectfloodlight.openflow.protocol.OFFlowStatsEntry;
import org.projectfloodlight.openflow.protocol.match.Match;
import org.projectfloodlight.openflow.protocol.match.MatchField;
import org.projectfloodlight.openflow.types.EthType;
import org.projectfloodlight.openflow.types.IPv4AddressWithMask;
import org.projectfloodlight.openflow.types.IpDscp;
import org.projectfloodlight.openflow.types.OFPort;

/**
 * Measures the traffic that a site's hosts offer to each other site. It counts in flow entries of
 * its own, so that it sees traffic that has no route yet, and no change of route resets it.
 */
final class DemandCounters {
  private record Flow(String dst, @Nullable Integer dscp, double weight) {}

  private final String src;
  private final int tableId;
  private final List<OpenFlowEntry> entries = new ArrayList<>();
  private final Map<OpenFlowEntry.Key, Flow> flows = new HashMap<>();

  DemandCounters(ConfiguredSwitch site, int tableId, List<TrafficClass> classes) {
    this.tableId = tableId;
    src = site.name().id();
    double otherWeight = 1;
    for (TrafficClass listed : classes) {
      otherWeight = listed.getDscp() == 0 ? listed.getWeight() : otherWeight;
    }
    // The site's own prefixes get entries too. Otherwise a wider prefix of another site would count
    // local traffic.
    for (Switch dst : site.network().topology().getSwitches()) {
      for (IPv4AddressWithMask prefix : ConfiguredSwitch.prefixesOf(dst)) {
        count(site, prefix, new Flow(dst.getId(), null, otherWeight));
        for (TrafficClass listed : classes) {
          if (listed.getDscp() != 0) {
            count(site, prefix, new Flow(dst.getId(), listed.getDscp(), listed.getWeight()));
          }
        }
      }
    }
  }

  List<OpenFlowEntry> entries() {
    return entries;
  }

  FlowCounters read(List<OFFlowStatsEntry> held, long nowMs) {
    Map<String, FlowCounter> sums = new TreeMap<>();
    for (OFFlowStatsEntry entry : held) {
      Flow flow = flows.get(OpenFlowEntry.Key.of(entry));
      long bytes = entry.getByteCount().getValue();
      if (flow != null && !flow.dst().equals(src) && bytes >= 0) {
        String id = src + ">" + flow.dst() + (flow.dscp() == null ? "" : ":" + flow.dscp());
        long ageMs = entry.getDurationSec() * 1000 + entry.getDurationNsec() / 1_000_000;
        var counter =
            new FlowCounter(id, src, flow.dst(), flow.dscp(), flow.weight(), bytes, ageMs);
        sums.merge(id, counter, DemandCounters::sum);
      }
    }
    return new FlowCounters(src, nowMs, new ArrayList<>(sums.values()));
  }

  private void count(ConfiguredSwitch site, IPv4AddressWithMask prefix, Flow flow) {
    Match.Builder match =
        DefaultRules.matching(EthType.IPv4)
            .setExact(MatchField.IN_PORT, OFPort.of(site.edgePort()))
            .setMasked(MatchField.IPV4_DST, prefix);
    int priority = 1 + 2 * prefix.getMask().asCidrMaskLength();
    if (flow.dscp() != null) {
      match.setExact(MatchField.IP_DSCP, IpDscp.of(flow.dscp().byteValue()));
      priority++;
    }
    OpenFlowEntry entry =
        DefaultRules.entry(tableId, priority, match, DefaultRules.goTo(tableId + 1));
    if (flows.putIfAbsent(entry.key(), flow) == null) {
      entries.add(entry);
    }
  }

  /**
   * Adds the counters of two prefixes of one flow. The sum has the greater age, since an entry that
   * was added later began at zero and does not reset it.
   */
  private static FlowCounter sum(FlowCounter one, FlowCounter other) {
    return FlowCounter.newBuilder(one)
        .setOfferedBytes(one.getOfferedBytes() + other.getOfferedBytes())
        .setAgeMs(Math.max(one.getAgeMs().orElse(0L), other.getAgeMs().orElse(0L)))
        .build();
  }
}
