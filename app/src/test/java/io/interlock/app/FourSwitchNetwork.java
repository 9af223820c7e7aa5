package io.interlock.app;

import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.Link;
import io.interlock.records.LinkEvent;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.records.ViolationCounts;
import java.util.List;
import java.util.stream.Stream;

/** Four switches with links of 100 Mbit/s: from A to D, the way by B is shorter than that by C. */
public final class FourSwitchNetwork {
  public static final ViolationCounts NO_VIOLATIONS = new ViolationCounts(0L, 0L, 0L, 0L, 0L);

  public static final Topology TOPOLOGY =
      new Topology(
          Stream.of("A", "B", "C", "D").map(id -> Switch.newBuilder().setId(id).build()).toList(),
          List.of(link("A", "B", 1), link("B", "D", 1), link("A", "C", 2), link("C", "D", 2)));

  private FourSwitchNetwork() {}

  /** One flow, from A to D. */
  public static TrafficMatrix traffic(long timeMs, double mbps) {
    return new TrafficMatrix(timeMs, 0, 1, List.of(flow("A", "D", mbps)));
  }

  public static FlowDemand flow(String src, String dst, double mbps) {
    return FlowDemand.newBuilder()
        .setId(src + ">" + dst)
        .setSrc(src)
        .setDst(dst)
        .setApps(List.of(new AppDemand(1.0, mbps)))
        .build();
  }

  public static LinkEvent cut(String from, String to) {
    return LinkEvent.newBuilder()
        .setFrom(from)
        .setTo(to)
        .setUp(false)
        .setTimeMs(System.currentTimeMillis())
        .build();
  }

  public static Link link(String from, String to, double latencyMs) {
    return Link.newBuilder()
        .setFrom(from)
        .setTo(to)
        .setCapacityMbps(100)
        .setLatencyMs(latencyMs)
        .build();
  }
}
