package io.interlock.ingest.files;

import io.interlock.ingest.model.SwitchNames;
import io.interlock.ingest.model.TrafficMatrixBuilder;
import io.interlock.ingest.text.JsonDocument;
import io.interlock.ingest.text.JsonValue;
import io.interlock.ingest.text.Unit;
import io.interlock.records.AppDemand;
import io.interlock.records.Inventory;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import java.util.List;
import java.util.Map;

/** Reads NetworkX's node-link JSON, with the positions, distances and demands that TopoHub adds. */
final class NodeLinkJsonReader {
  private final JsonDocument document;
  private final FileImportContext context;
  private final ImportedGraph imported;

  NodeLinkJsonReader(JsonDocument document, FileImportContext context) {
    this.document = document;
    this.context = context;
    this.imported = new ImportedGraph(context);
    document.forEach("nodes", json -> imported.add(node(json)));
  }

  static boolean recognises(JsonDocument document) {
    return document.has("nodes") && !document.has("switches");
  }

  Inventory inventory() {
    boolean directed = document.get("directed").flag(false);
    document.forEach(
        document.has("edges") ? "edges" : "links",
        json ->
            imported.add(
                GraphAttributes.of(json)
                    .edge(
                        json.get("source", "from").text(),
                        json.get("target", "to").text(),
                        json.get("directed").flag(directed),
                        json)));
    return imported.inventory();
  }

  TrafficMatrix matrix(SwitchNames names) {
    List<JsonValue> sources =
        document.get("graph").map(graph -> graph.get("demands").fields()).orElse(List.of());
    if (sources.isEmpty()) {
      throw new BadInputException("this is a topology, and its graph.demands lists no demands");
    }
    Map<String, String> ids = imported.ids();
    TrafficMatrixBuilder builder = new TrafficMatrixBuilder(names, context.notices());
    for (JsonValue source : sources) {
      for (JsonValue demand : source.fields()) {
        builder.addPair(
            ImportedGraph.idOf(source.key(), ids, source),
            ImportedGraph.idOf(demand.key(), ids, demand),
            new AppDemand(1.0, demand.number(Unit.MBPS)),
            null,
            demand);
      }
    }
    return new TrafficMatrix(0L, 0, 1, builder.build());
  }

  private static ImportedGraph.Node node(JsonValue json) {
    if (!json.isObject()) {
      return new ImportedGraph.Node(json.text(), json.text(), null, json);
    }
    ImportedGraph.Node node = GraphAttributes.of(json).node(json.get("id", "name").text(), json);
    List<JsonValue> pos = json.get("pos").elements();
    if (node.position() != null || pos.size() != 2) {
      return node;
    }
    GeoCoordinates position =
        new GeoCoordinates(pos.get(1).number(Unit.NONE), pos.get(0).number(Unit.NONE));
    return new ImportedGraph.Node(node.key(), node.label(), position, json);
  }
}
