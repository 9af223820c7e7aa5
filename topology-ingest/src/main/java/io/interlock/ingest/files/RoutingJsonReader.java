package io.interlock.ingest.files;

import io.interlock.ingest.model.InputLimits;
import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.ingest.model.TrafficMatrixBuilder;
import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.JsonFileParser;
import io.interlock.ingest.text.LocatedJsonValue;
import io.interlock.ingest.text.MeasurementUnit;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.records.FlowRoute;
import io.interlock.records.PathRate;
import io.interlock.records.Topology;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Reads a routing, as {@code plan} prints it. Its paths may cross links that the topology lacks, as
 * those of a routing from before a failure do.
 */
final class RoutingJsonReader {
  private final SwitchNameResolver names;

  RoutingJsonReader(Topology topology) {
    this.names = SwitchNameResolver.of(topology);
  }

  List<FlowRoute> routes(JsonFileParser document) {
    Map<String, FlowRoute> routes = new LinkedHashMap<>();
    document.forEach(
        "flows",
        json -> {
          InputLimits.requireAtMost(routes.size() + 1L, InputLimits.MAX_FLOWS, "flows", json);
          FlowRoute route = route(json);
          if (!route.getSrc().equals(route.getDst())
              && routes.putIfAbsent(route.getId(), route) != null) {
            throw json.error("there is already a flow " + InputLocation.quote(route.getId()));
          }
        });
    return List.copyOf(routes.values());
  }

  private FlowRoute route(LocatedJsonValue json) {
    String src = node(json.get("src"));
    String dst = node(json.get("dst"));
    Integer dscp = json.get("dscp").map(LocatedJsonValue::integer).orElse(null);
    String id =
        json.get("id")
            .map(v -> TextNormalizer.trim(v.text()))
            .orElse(TrafficMatrixBuilder.defaultFlowId(src, dst, dscp));
    TrafficMatrixBuilder.requireIdAndDscp(id, dscp, json);
    Map<List<String>, Double> rates = new LinkedHashMap<>();
    for (LocatedJsonValue path : json.get("paths").required().elements()) {
      rates.merge(nodes(path.get("nodes"), src, dst), rate(path.get("rate")), Double::sum);
    }
    return new FlowRoute(
        id,
        src,
        dst,
        json.get("demand").map(RoutingJsonReader::rate).orElse(null),
        rates.entrySet().stream()
            .map(path -> new PathRate(path.getKey(), path.getValue()))
            .toList(),
        InputLimits.requireAmount(
            json.get("weight").number(MeasurementUnit.NONE, 1), "weight", json),
        dscp);
  }

  private List<String> nodes(LocatedJsonValue json, String src, String dst) {
    List<String> nodes = json.required().elements().stream().map(this::node).toList();
    if (nodes.isEmpty() || !nodes.get(0).equals(src) || !nodes.get(nodes.size() - 1).equals(dst)) {
      throw json.error(
          "the path does not lead from "
              + InputLocation.quote(src)
              + " to "
              + InputLocation.quote(dst));
    }
    if (new HashSet<>(nodes).size() < nodes.size()) {
      throw json.error("the path visits a switch twice");
    }
    return nodes;
  }

  private String node(LocatedJsonValue json) {
    return names.require(json.text(), json);
  }

  private static double rate(LocatedJsonValue json) {
    return InputLimits.requireAmount(json.number(MeasurementUnit.MBPS), json.key(), json);
  }
}
