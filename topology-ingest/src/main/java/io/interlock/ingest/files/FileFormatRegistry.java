package io.interlock.ingest.files;

import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.JsonFileParser;
import io.interlock.ingest.text.MarkupElement;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.ingest.text.XmlParser;
import io.interlock.records.Inventory;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import java.util.List;
import java.util.Optional;

/**
 * Lists the formats of topology and demand files, and picks a file's reader by its content.
 *
 * <p>To add a format, write a {@link TopologyFileReader} or a {@link DemandFileReader}, add it to
 * its list here, and name it in the text beside that list. Readers are tried in order. The CSV
 * readers stay last, because they search the first lines of any text for a header. A new dialect of
 * JSON or XML needs an entry before the one for that syntax, which takes every such file.
 */
final class FileFormatRegistry {
  private static final List<TopologyFileReader> TOPOLOGY_READERS =
      List.of(
          FileFormatRegistry::tryReadJsonTopology,
          FileFormatRegistry::tryReadXmlTopology,
          RepetitaReader::tryReadTopology,
          SndlibReader::tryReadNativeTopology,
          GmlReader::tryReadTopology,
          LinkCsvReader::tryReadTopology);

  private static final String TOPOLOGY_FORMAT_NAMES =
      "JSON, GraphML, GML, REPETITA, SNDlib, or CSV headed from,to,capacity";

  private static final List<DemandFileReader> DEMAND_READERS =
      List.of(
          FileFormatRegistry::tryReadJsonDemands,
          SndlibReader::tryReadDemands,
          RepetitaReader::tryReadDemands,
          DemandCsvReader::tryReadDemands,
          MatrixCsvReader::tryReadDemands);

  private static final String DEMAND_FORMAT_NAMES =
      "JSON, REPETITA, SNDlib, CSV headed src,dst,mbps (and time, for a series), or a matrix headed"
          + " by the topology's switches";

  private FileFormatRegistry() {}

  static Inventory readTopology(FileImportContext context) {
    for (TopologyFileReader reader : TOPOLOGY_READERS) {
      Optional<Inventory> inventory = reader.tryRead(context);
      if (inventory.isPresent()) {
        return inventory.get();
      }
    }
    throw unknownFormat(context.text(), TOPOLOGY_FORMAT_NAMES);
  }

  static List<TrafficMatrix> readDemands(FileImportContext context, Topology topology) {
    for (DemandFileReader reader : DEMAND_READERS) {
      Optional<List<TrafficMatrix>> matrices = reader.tryRead(context, topology);
      if (matrices.isPresent()) {
        return matrices.get();
      }
    }
    throw unknownFormat(context.text(), DEMAND_FORMAT_NAMES);
  }

  /** The JSON formats share an entry, so that a file's syntax is checked only once. */
  private static Optional<Inventory> tryReadJsonTopology(FileImportContext context) {
    if (!JsonFileParser.recognises(context.text())) {
      return Optional.empty();
    }
    JsonFileParser json = new JsonFileParser(context.text());
    return Optional.of(
        NodeLinkJsonReader.recognises(json)
            ? new NodeLinkJsonReader(json, context).inventory()
            : new InterlockJsonReader(json, context).inventory());
  }

  /** The XML formats are told apart by their root element. */
  private static Optional<Inventory> tryReadXmlTopology(FileImportContext context) {
    if (!XmlParser.recognises(context.text())) {
      return Optional.empty();
    }
    MarkupElement root =
        XmlParser.parse(context.text(), element -> !element.name().equals("demand"));
    return switch (root.name()) {
      case "graphml" -> Optional.of(GraphMlReader.inventory(root, context));
      case "network" -> Optional.of(SndlibReader.inventory(context));
      default ->
          throw root.error(InputLocation.quote(root.name()) + " is neither GraphML nor SNDlib");
    };
  }

  private static Optional<List<TrafficMatrix>> tryReadJsonDemands(
      FileImportContext context, Topology topology) {
    if (!JsonFileParser.recognises(context.text())) {
      return Optional.empty();
    }
    JsonFileParser json = new JsonFileParser(context.text());
    SwitchNameResolver names = SwitchNameResolver.of(topology);
    TrafficMatrix matrix =
        NodeLinkJsonReader.recognises(json) && !json.has("flows")
            ? new NodeLinkJsonReader(json, context).matrix(names)
            : new InterlockJsonReader(json, context).matrix(names);
    return Optional.of(List.of(matrix));
  }

  private static BadInputException unknownFormat(String text, String expected) {
    return InputLocation.line(1)
        .error(
            "expected %s; found %s"
                .formatted(expected, InputLocation.quote(TextNormalizer.firstLine(text))));
  }
}
