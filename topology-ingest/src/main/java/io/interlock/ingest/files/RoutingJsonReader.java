package io.interlock.ingest.files;

import io.interlock.ingest.model.Limits;
import io.interlock.ingest.model.SwitchNames;
import io.interlock.ingest.model.TrafficMatrixBuilder;
import io.interlock.ingest.text.JsonDocument;
import io.interlock.ingest.text.JsonValue;
import io.interlock.ingest.text.Place;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.ingest.text.Unit;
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
  private final SwitchNames names;

  RoutingJsonReader(Topology topology) {
    this.names = SwitchNames.of(topology);
  }

  List<FlowRoute> routes(JsonDocument document) {
    Map<String, FlowRoute> routes = new LinkedHashMap<>();
    document.forEach(
        "flows",
        json -> {
          Limits.requireAtMost(routes.size() + 1L, Limits.MAX_FLOWS, "flows", json);
          FlowRoute route = route(json);
          if (!route.getSrc().equals(route.getDst())
              && routes.putIfAbsent(route.getId(), route) != null) {
            throw json.error("there is already a flow " + Place.quote(route.getId()));
          }
        });
    return List.copyOf(routes.values());
  }

  private FlowRoute route(JsonValue json) {
    String src = node(json.get("src"));
    String dst = node(json.get("dst"));
    Integer dscp = json.get("dscp").map(JsonValue::integer).orElse(null);
    String id =
        json.get("id")
            .map(v -> TextNormalizer.trim(v.text()))
            .orElse(TrafficMatrixBuilder.defaultFlowId(src, dst, dscp));
    TrafficMatrixBuilder.requireIdAndDscp(id, dscp, json);
    Map<List<String>, Double> rates = new LinkedHashMap<>();
    for (JsonValue path : json.get("paths").required().elements()) {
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
        Limits.amount(json.get("weight").number(Unit.NONE, 1), "weight", json),
        dscp);
  }

  private List<String> nodes(JsonValue json, String src, String dst) {
    List<String> nodes = json.required().elements().stream().map(this::node).toList();
    if (nodes.isEmpty() || !nodes.get(0).equals(src) || !nodes.get(nodes.size() - 1).equals(dst)) {
      throw json.error(
          "the path does not lead from " + Place.quote(src) + " to " + Place.quote(dst));
    }
    if (new HashSet<>(nodes).size() < nodes.size()) {
      throw json.error("the path visits a switch twice");
    }
    return nodes;
  }

  private String node(JsonValue json) {
    return names.require(json.text(), json);
  }

  private static double rate(JsonValue json) {
    return Limits.amount(json.number(Unit.MBPS), json.key(), json);
  }
}
