package io.interlock.ingest.files;

import io.interlock.ingest.model.InputLimits;
import io.interlock.ingest.model.InventoryBuilder;
import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.MarkupElement;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.records.Circuit;
import io.interlock.records.Inventory;
import io.interlock.records.Link;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The nodes and edges read from another tool's graph format. Converting it to an inventory applies
 * the rules that those formats share: labels become distinct ids, missing latencies are estimated,
 * and missing capacities take the default.
 */
final class ImportedGraph {
  /** A node, whose key is what the file's edges call it. */
  record Node(String key, String label, @Nullable GeoCoordinates position, InputLocation place) {}

  record Edge(
      String source,
      String target,
      boolean directed,
      @Nullable Double capacityMbps,
      @Nullable Double latencyMs,
      @Nullable Double igpWeight,
      InputLocation place) {

    Edge reversed() {
      return new Edge(
          /* source= */ target,
          /* target= */ source,
          directed,
          capacityMbps,
          latencyMs,
          igpWeight,
          place);
    }
  }

  private final FileImportContext context;
  private final Map<String, Node> nodes = new LinkedHashMap<>();
  private final List<Edge> edges = new ArrayList<>();

  ImportedGraph(FileImportContext context) {
    this.context = context;
  }

  /** The one graph element that a GML or GraphML file has to hold. */
  static MarkupElement onlyGraphIn(MarkupElement parent) {
    List<MarkupElement> graphs = parent.all("graph");
    if (graphs.size() > 1) {
      throw graphs.get(1).error("a second graph; a file holds one network");
    }
    return parent.require("graph");
  }

  void add(Node node) {
    InputLimits.requireAtMost(
        nodes.size() + 1L, InputLimits.MAX_SWITCHES, "switches", node.place());
    if (nodes.putIfAbsent(node.key(), node) != null) {
      throw node.place().error("there is already a node " + InputLocation.quote(node.key()));
    }
  }

  void add(Edge edge) {
    InputLimits.requireAtMost(edges.size() + 1L, InputLimits.MAX_LINKS, "links", edge.place());
    edges.add(edge);
  }

  /** The switch id of each node, by its key. */
  Map<String, String> ids() {
    Set<String> labels = new HashSet<>();
    nodes.values().forEach(node -> labels.add(label(node)));
    Set<String> taken = new HashSet<>();
    Map<String, String> ids = new HashMap<>();
    for (Node node : nodes.values()) {
      String id = label(node);
      if (!taken.add(id)) {
        do {
          id += "_" + node.key();
        } while (labels.contains(id) || !taken.add(id));
        String given = id;
        context.notices().count("repeated labels get distinct ids", () -> given);
      }
      ids.put(node.key(), id);
    }
    return ids;
  }

  Inventory inventory() {
    Map<String, String> ids = ids();
    Map<String, GeoCoordinates> positions = positions();
    InventoryBuilder builder = new InventoryBuilder(context.notices());
    for (Node node : nodes.values()) {
      GeoCoordinates at = positions.get(node.key());
      builder.addSwitch(
          InventoryBuilder.plainSwitch(
              idOf(node.key(), ids, node.place()),
              at == null ? null : at.latitude(),
              at == null ? null : at.longitude()),
          node.place());
    }
    for (Edge edge : inNodeOrder()) {
      String from = idOf(edge.source(), ids, edge.place());
      String to = idOf(edge.target(), ids, edge.place());
      double capacityMbps =
          Objects.requireNonNullElseGet(
              edge.capacityMbps(), () -> context.missingCapacityMbps(from, to, edge.place()));
      double latencyMs =
          Objects.requireNonNullElseGet(
              edge.latencyMs(), () -> estimateMs(edge, positions, from + " - " + to));
      Link link =
          new Link(
              from,
              to,
              capacityMbps,
              latencyMs,
              edge.igpWeight(),
              edge.directed(),
              true,
              null,
              null);
      builder.addCircuit(new Circuit(link, null, null), edge.place());
    }
    return builder.build();
  }

  static String idOf(String key, Map<String, String> ids, InputLocation place) {
    String id = ids.get(key);
    if (id == null) {
      throw place.error("unknown node " + InputLocation.quote(key));
    }
    return id;
  }

  /**
   * Sorts the edges by their nodes. Tools list the same edges in different orders, and port numbers
   * and tie-breaks should not depend on that.
   */
  private List<Edge> inNodeOrder() {
    Map<String, Integer> ranks = new HashMap<>();
    nodes.keySet().forEach(key -> ranks.put(key, ranks.size()));
    ToIntFunction<Edge> source = edge -> ranks.getOrDefault(edge.source(), -1);
    ToIntFunction<Edge> target = edge -> ranks.getOrDefault(edge.target(), -1);
    return edges.stream()
        .map(e -> e.directed() || source.applyAsInt(e) <= target.applyAsInt(e) ? e : e.reversed())
        .sorted(Comparator.comparingInt(source).thenComparingInt(target))
        .toList();
  }

  /**
   * The nodes' geographic positions. There are none if the file gives drawing coordinates, or puts
   * every node at the origin.
   */
  private Map<String, GeoCoordinates> positions() {
    Map<String, GeoCoordinates> positions = new HashMap<>();
    for (Node node : nodes.values()) {
      GeoCoordinates position = node.position();
      if (position != null && !position.isOnEarth()) {
        context
            .notices()
            .count("coordinates are ignored, as not all are degrees", () -> "see " + label(node));
        return Map.of();
      }
      if (position != null) {
        positions.put(node.key(), position);
      }
    }
    boolean placed =
        positions.values().stream().anyMatch(p -> p.latitude() != 0 || p.longitude() != 0);
    return placed ? positions : Map.of();
  }

  private double estimateMs(Edge edge, Map<String, GeoCoordinates> positions, String name) {
    GeoCoordinates from = positions.get(edge.source());
    GeoCoordinates to = positions.get(edge.target());
    if (from == null || to == null) {
      context.notices().count("links with no latency and no coordinates count 1 ms", () -> name);
      return 1;
    }
    context.notices().count("missing latencies are estimated from coordinates", () -> name);
    return from.latencyMsTo(to);
  }

  private static String label(Node node) {
    String label = TextNormalizer.trim(node.label()).replaceAll("\\s+", " ");
    return label.isEmpty() ? node.key() : label;
  }
}
