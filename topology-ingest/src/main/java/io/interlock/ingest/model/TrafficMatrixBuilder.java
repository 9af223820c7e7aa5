package io.interlock.ingest.model;

import io.interlock.ingest.text.InputLocation;
import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Builds one traffic matrix, and validates each flow as it is added. A refused flow leaves the
 * builder unchanged.
 */
public final class TrafficMatrixBuilder {
  private static final int MAX_DSCP = 63;

  private final SwitchNameResolver names;
  private final ImportNotices notices;
  private final Map<String, FlowDemand> flows = new LinkedHashMap<>();

  public TrafficMatrixBuilder(SwitchNameResolver names, ImportNotices notices) {
    this.names = names;
    this.notices = notices;
  }

  /** The name of a flow that has none of its own: {@code src>dst}, then any class after a colon. */
  public static String defaultFlowId(String src, String dst, @Nullable Integer dscp) {
    return src + ">" + dst + (dscp == null ? "" : ":" + dscp);
  }

  /** Validates the id and DSCP of a flow or route. */
  public static void requireIdAndDscp(String id, @Nullable Integer dscp, InputLocation place) {
    InputLimits.requireName(id, 3 * InputLimits.MAX_NAME_LENGTH, "the flow's id", place);
    requireDscp(dscp == null ? 0 : dscp, place);
  }

  public static void requireDscp(int dscp, InputLocation place) {
    if (dscp < 0 || dscp > MAX_DSCP) {
      throw place.error("dscp " + dscp + " is not between 0 and " + MAX_DSCP);
    }
  }

  /** Adds a flow, and refuses it if its id is already in use. */
  public void add(FlowDemand flow, InputLocation place) {
    FlowDemand checked = checked(flow, place);
    if (joinsTwoSwitches(checked) && flows.putIfAbsent(checked.getId(), checked) != null) {
      throw place.error("there is already a flow " + InputLocation.quote(flow.getId()));
    }
  }

  /** Adds demand to the flow between two switches, whose id is made from their names. */
  public void addPair(
      String src, String dst, AppDemand app, @Nullable Integer dscp, InputLocation place) {
    String id = defaultFlowId(names.require(src, place), names.require(dst, place), dscp);
    FlowDemand flow = checked(new FlowDemand(id, src, dst, List.of(app), dscp), place);
    FlowDemand earlier = joinsTwoSwitches(flow) ? flows.putIfAbsent(id, flow) : null;
    if (earlier == null) {
      return;
    }
    if (!earlier.getSrc().equals(flow.getSrc()) || !earlier.getDst().equals(flow.getDst())) {
      throw place.error(
          "two pairs of switches would share the flow name " + InputLocation.quote(id));
    }
    notices.count("repeated pairs add up", () -> id + " at " + place.where());
    flows.put(
        id, new FlowDemand(id, flow.getSrc(), flow.getDst(), appsWith(earlier, app, place), dscp));
  }

  public List<FlowDemand> build() {
    return List.copyOf(flows.values());
  }

  private static List<AppDemand> appsWith(FlowDemand flow, AppDemand more, InputLocation place) {
    List<AppDemand> apps = new ArrayList<>(flow.getApps());
    for (int index = 0; index < apps.size(); index++) {
      if (apps.get(index).getWeight() == more.getWeight()) {
        double sum = apps.get(index).getDemandMbps() + more.getDemandMbps();
        apps.set(
            index,
            new AppDemand(more.getWeight(), InputLimits.requireAmount(sum, "demand", place)));
        return apps;
      }
    }
    apps.add(more);
    InputLimits.requireAtMost(apps.size(), 1000, "weights for one pair of switches", place);
    return apps;
  }

  private boolean joinsTwoSwitches(FlowDemand flow) {
    boolean distinct = !flow.getSrc().equals(flow.getDst());
    if (!distinct) {
      notices.count("demands from a switch to itself are dropped", () -> "at " + flow.getSrc());
    }
    return distinct;
  }

  private FlowDemand checked(FlowDemand flow, InputLocation place) {
    InputLimits.requireAtMost(flows.size() + 1L, InputLimits.MAX_FLOWS, "flows in a matrix", place);
    Integer dscp = flow.getDscp().orElse(null);
    requireIdAndDscp(flow.getId(), dscp, place);
    for (AppDemand app : flow.getApps()) {
      InputLimits.requireAmount(app.getDemandMbps(), "demand", place);
      InputLimits.requireWeight(app.getWeight(), place);
    }
    return new FlowDemand(
        flow.getId(),
        names.require(flow.getSrc(), place),
        names.require(flow.getDst(), place),
        flow.getApps(),
        dscp);
  }
}
