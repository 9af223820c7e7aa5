package io.interlock.console.format;

import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.FlowRoute;
import io.interlock.records.Link;
import io.interlock.records.PathRate;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.network.FlowRates;
import java.util.AbstractList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * Converts topologies, demands and routes to Interlock's JSON file formats, as maps and lists for
 * Jackson to write. Interlock can read all of the output back. A caller may add its own fields to a
 * map.
 */
public final class NetworkFileJson {
  private NetworkFileJson() {}

  /** An object with {@code switches} and {@code links}. */
  public static Map<String, Object> topology(Topology topology) {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("switches", lazyMap(topology.getSwitches(), NetworkFileJson::node));
    json.put("links", lazyMap(topology.getLinks(), NetworkFileJson::link));
    return json;
  }

  /** The {@code flows} list of a demands file. */
  public static List<Map<String, Object>> demands(List<FlowDemand> flows) {
    return lazyMap(flows, NetworkFileJson::demand);
  }

  /** The {@code flows} list of a routing. */
  public static List<Map<String, Object>> routes(List<FlowRoute> flows) {
    return lazyMap(flows, NetworkFileJson::route);
  }

  /** The {@code paths} list of a route or of a trace's operation. */
  public static List<Map<String, Object>> paths(List<PathRate> paths) {
    return lazyMap(paths, path -> pair("nodes", path.getNodes(), "rate", path.getRateMbps()));
  }

  private static Map<String, Object> node(Switch node) {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("id", node.getId());
    node.getRuleCapacity().ifPresent(value -> json.put("ruleCapacity", value));
    node.getAccessCapacity().ifPresent(value -> json.put("accessCapacity", value));
    node.getSubscriptionCapacity().ifPresent(value -> json.put("subscriptionCapacity", value));
    json.put("insertMs", node.getInsertMs());
    json.put("modifyMs", node.getModifyMs());
    json.put("deleteMs", node.getDeleteMs());
    node.getLatitude().ifPresent(value -> json.put("latitude", value));
    node.getLongitude().ifPresent(value -> json.put("longitude", value));
    node.getDpid().ifPresent(value -> json.put("dpid", value));
    json.put("prefixes", node.getPrefixes());
    node.getEdgePort().ifPresent(value -> json.put("edgePort", value));
    if (!node.getUp()) {
      json.put("up", false);
    }
    return json;
  }

  private static Map<String, Object> link(Link link) {
    Map<String, Object> json = pair("from", link.getFrom(), "to", link.getTo());
    json.put("capacity", link.getCapacityMbps());
    json.put("latencyMs", link.getLatencyMs());
    link.getIgpWeight().ifPresent(value -> json.put("igpWeight", value));
    json.put("directed", link.getDirected());
    link.getFromPort().ifPresent(value -> json.put("fromPort", value));
    link.getToPort().ifPresent(value -> json.put("toPort", value));
    if (!link.getUp()) {
      json.put("up", false);
    }
    return json;
  }

  private static Map<String, Object> demand(FlowDemand flow) {
    Map<String, Object> json = pair("id", flow.getId(), "src", flow.getSrc());
    json.put("dst", flow.getDst());
    json.put("demand", FlowRates.demandMbps(flow));
    if (flow.getApps().size() == 1) {
      json.put("weight", flow.getApps().get(0).getWeight());
    } else {
      json.put("apps", lazyMap(flow.getApps(), NetworkFileJson::app));
    }
    flow.getDscp().ifPresent(value -> json.put("dscp", value));
    return json;
  }

  private static Map<String, Object> app(AppDemand app) {
    return pair("weight", app.getWeight(), "demand", app.getDemandMbps());
  }

  private static Map<String, Object> route(FlowRoute flow) {
    Map<String, Object> json = pair("id", flow.getId(), "src", flow.getSrc());
    json.put("dst", flow.getDst());
    flow.getDemandMbps().ifPresent(value -> json.put("demand", value));
    if (flow.getWeight() != 1) {
      json.put("weight", flow.getWeight());
    }
    flow.getDscp().ifPresent(value -> json.put("dscp", value));
    json.put("paths", paths(flow.getPaths()));
    return json;
  }

  private static Map<String, Object> pair(String key, Object value, String next, Object other) {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put(key, value);
    json.put(next, other);
    return json;
  }

  /** Converts on demand, so that half a million flows are never all in memory as maps. */
  private static <T> List<Map<String, Object>> lazyMap(
      List<T> values, Function<T, Map<String, Object>> shape) {
    return new AbstractList<>() {
      @Override
      public Map<String, Object> get(int index) {
        return shape.apply(values.get(index));
      }

      @Override
      public int size() {
        return values.size();
      }
    };
  }
}
