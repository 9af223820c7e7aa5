package io.interlock.ingest.files;

import io.interlock.ingest.files.GraphAttributes.Attribute;
import io.interlock.ingest.text.MarkupElement;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.records.Inventory;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Reads a topology from GraphML, as the Topology Zoo and NetworkX write it. JGraphT's importer is
 * not used, because it would lose the line of each element and whether the graph is directed.
 */
final class GraphMlReader {
  private GraphMlReader() {}

  static Inventory inventory(MarkupElement root, FileImportContext context) {
    MarkupElement graph = ImportedGraph.onlyGraphIn(root);
    Map<String, MarkupElement> keys = new LinkedHashMap<>();
    root.all("key").forEach(key -> keys.put(key.require("id").text(), key));
    boolean directed =
        graph
            .find("edgedefault")
            .filter(mode -> mode.text().equalsIgnoreCase("directed"))
            .isPresent();
    if (graph.find("hyperedge").isPresent()) {
      throw graph.require("hyperedge").error("a hyperedge is not a link between two switches");
    }
    ImportedGraph imported = new ImportedGraph(context);
    List<Attribute> nodeDefaults = defaults("node", keys);
    for (MarkupElement node : graph.all("node")) {
      if (node.find("graph").isPresent()) {
        throw node.error("this node holds a graph of its own; ungroup it");
      }
      imported.add(attributesOf(node, keys, nodeDefaults).node(node.require("id").text(), node));
    }
    List<Attribute> edgeDefaults = defaults("edge", keys);
    for (MarkupElement edge : graph.all("edge")) {
      boolean edgeDirected =
          edge.find("directed")
              .map(flag -> TextNormalizer.parseBoolean(flag.text(), flag))
              .orElse(directed);
      imported.add(attributesOf(edge, keys, edgeDefaults).edge(edge, edgeDirected));
    }
    return imported.inventory();
  }

  private static GraphAttributes attributesOf(
      MarkupElement owner, Map<String, MarkupElement> keys, List<Attribute> defaults) {
    List<Attribute> attributes = new ArrayList<>();
    for (MarkupElement data : owner.all("data")) {
      String id = data.require("key").text();
      attributes.add(
          new Attribute(keys.containsKey(id) ? name(keys.get(id)) : id, data.text(), data));
    }
    attributes.addAll(defaults);
    return new GraphAttributes(attributes);
  }

  private static List<Attribute> defaults(String kind, Map<String, MarkupElement> keys) {
    return keys.values().stream()
        .filter(
            key ->
                List.of(kind, "all")
                    .contains(key.find("for").map(MarkupElement::text).orElse("all")))
        .flatMap(
            key -> key.find("default").map(d -> new Attribute(name(key), d.text(), d)).stream())
        .toList();
  }

  private static String name(MarkupElement key) {
    return key.find("attr.name").orElseGet(() -> key.require("id")).text();
  }
}
