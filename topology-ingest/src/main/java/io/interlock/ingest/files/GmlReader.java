package io.interlock.ingest.files;

import io.interlock.ingest.text.GmlParser;
import io.interlock.ingest.text.MarkupElement;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.records.Inventory;
import java.util.Optional;

/**
 * Reads a topology from GML, as the Topology Zoo and NetworkX write it. JGraphT's importer is not
 * used, because it would lose the line of each element and whether the graph is directed.
 */
final class GmlReader {
  private GmlReader() {}

  static Optional<Inventory> tryReadTopology(FileImportContext context) {
    if (!GmlParser.recognises(context.text())) {
      return Optional.empty();
    }
    MarkupElement graph = ImportedGraph.onlyGraphIn(GmlParser.parse(context.text()));
    boolean directed =
        graph
            .find("directed")
            .map(flag -> TextNormalizer.parseBoolean(flag.text(), flag))
            .orElse(false);
    ImportedGraph imported = new ImportedGraph(context);
    for (MarkupElement node : graph.all("node")) {
      imported.add(GraphAttributes.of(node).node(node.require("id").text(), node));
    }
    for (MarkupElement edge : graph.all("edge")) {
      imported.add(GraphAttributes.of(edge).edge(edge, directed));
    }
    return Optional.of(imported.inventory());
  }
}
