package io.interlock.ingest.files;

import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.ingest.model.TrafficMatrixBuilder;
import io.interlock.ingest.text.JsonFileParser;
import io.interlock.ingest.text.LocatedJsonValue;
import io.interlock.ingest.text.MeasurementUnit;
import io.interlock.records.AppDemand;
import io.interlock.records.Inventory;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import java.util.List;
import java.util.Map;

/** Reads NetworkX's node-link JSON, with the positions, distances and demands that TopoHub adds. */
final class NodeLinkJsonReader {
  private final JsonFileParser document;
  private final FileImportContext context;
  private final ImportedGraph imported;

  NodeLinkJsonReader(JsonFileParser document, FileImportContext context) {
    this.document = document;
    this.context = context;
    this.imported = new ImportedGraph(context);
    document.forEach("nodes", json -> imported.add(node(json)));
  }

  static boolean recognises(JsonFileParser document) {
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

  TrafficMatrix matrix(SwitchNameResolver names) {
    List<LocatedJsonValue> sources =
        document.get("graph").map(graph -> graph.get("demands").fields()).orElse(List.of());
    if (sources.isEmpty()) {
      throw new BadInputException("this is a topology, and its graph.demands lists no demands");
    }
    Map<String, String> ids = imported.ids();
    TrafficMatrixBuilder builder = new TrafficMatrixBuilder(names, context.notices());
    for (LocatedJsonValue source : sources) {
      for (LocatedJsonValue demand : source.fields()) {
        builder.addPair(
            ImportedGraph.idOf(source.key(), ids, source),
            ImportedGraph.idOf(demand.key(), ids, demand),
            new AppDemand(1.0, demand.number(MeasurementUnit.MBPS)),
            null,
            demand);
      }
    }
    return new TrafficMatrix(0L, 0, 1, builder.build());
  }

  private static ImportedGraph.Node node(LocatedJsonValue json) {
    if (!json.isObject()) {
      return new ImportedGraph.Node(json.text(), json.text(), null, json);
    }
    ImportedGraph.Node node = GraphAttributes.of(json).node(json.get("id", "name").text(), json);
    List<LocatedJsonValue> pos = json.get("pos").elements();
    if (node.position() != null || pos.size() != 2) {
      return node;
    }
    GeoCoordinates position =
        new GeoCoordinates(
            pos.get(1).number(MeasurementUnit.NONE), pos.get(0).number(MeasurementUnit.NONE));
    return new ImportedGraph.Node(node.key(), node.label(), position, json);
  }
}
