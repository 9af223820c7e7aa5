package io.interlock.ingest.files;

import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.ingest.model.TrafficMatrixBuilder;
import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.MarkupElement;
import io.interlock.ingest.text.MeasurementUnit;
import io.interlock.ingest.text.NumberParser;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.ingest.text.TimestampParser;
import io.interlock.ingest.text.XmlParser;
import io.interlock.records.AppDemand;
import io.interlock.records.Inventory;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Reads SNDlib's network files, native and XML. One file may hold a network, demands, or both.
 * Links run both ways, and only pre-installed capacity counts: modules that could be bought do not.
 */
final class SndlibReader {
  private static final String NATIVE_MARK = "?SNDlib native format";

  private final FileImportContext context;
  private final ImportedGraph imported;

  /** Null when only the network is wanted. */
  private final @Nullable TrafficMatrixBuilder demands;

  private double unitMbps = 1;
  private long timeMs;

  private SndlibReader(FileImportContext context, @Nullable TrafficMatrixBuilder demands) {
    this.context = context;
    this.imported = new ImportedGraph(context);
    this.demands = demands;
  }

  static Optional<Inventory> tryReadNativeTopology(FileImportContext context) {
    return recognisesNative(context.text()) ? Optional.of(inventory(context)) : Optional.empty();
  }

  /** Takes any XML, since SNDlib's is the only XML format that holds demands. */
  static Optional<List<TrafficMatrix>> tryReadDemands(
      FileImportContext context, Topology topology) {
    return XmlParser.recognises(context.text()) || recognisesNative(context.text())
        ? Optional.of(List.of(matrix(context, SwitchNameResolver.of(topology))))
        : Optional.empty();
  }

  private static boolean recognisesNative(String text) {
    String first = TextNormalizer.firstLine(text);
    return first.startsWith(NATIVE_MARK) || first.matches("(META|NODES|DEMANDS)\\s*\\(");
  }

  static Inventory inventory(FileImportContext context) {
    SndlibReader reader = new SndlibReader(context, null);
    reader.read();
    return reader.imported.inventory();
  }

  private static TrafficMatrix matrix(FileImportContext context, SwitchNameResolver names) {
    TrafficMatrixBuilder demands = new TrafficMatrixBuilder(names, context.notices());
    SndlibReader reader = new SndlibReader(context, demands);
    reader.read();
    if (demands.build().isEmpty()) {
      throw new BadInputException("the file lists no demands");
    }
    return new TrafficMatrix(reader.timeMs, 0, 1, demands.build());
  }

  private void read() {
    if (XmlParser.recognises(context.text())) {
      XmlParser.parse(context.text(), this::readOrKeep);
      return;
    }
    Iterator<TokenizedLine> lines = TokenizedLine.of(context.text(), "()=");
    while (lines.hasNext()) {
      TokenizedLine head = lines.next();
      if (!head.word(0).startsWith("?")) {
        section(head, lines);
      }
    }
  }

  private void section(TokenizedLine head, Iterator<TokenizedLine> lines) {
    List<String> rest = head.words().subList(1, head.words().size());
    if (rest.equals(List.of("(", ")"))) {
      return;
    }
    head.require(rest.equals(List.of("(")), "a section, such as NODES (");
    long depth = 1;
    while (lines.hasNext()) {
      TokenizedLine line = lines.next();
      if (depth == 1 && line.words().equals(List.of(")"))) {
        return;
      }
      switch (head.word(0)) {
        case "META" -> meta(line.word(0), line.word(-1), line);
        case "NODES" -> node(line);
        case "LINKS" -> link(line);
        case "DEMANDS" -> demand(line);
        case "ADMISSIBLE_PATHS" -> depth += count(line, "(") - count(line, ")");
        default -> throw head.error("unknown section " + InputLocation.quote(head.word(0)));
      }
    }
    throw head.error("the file ends before this section is closed");
  }

  private void node(TokenizedLine line) {
    boolean placed = line.words().size() == 5 && hasPair(line);
    line.require(placed || line.words().size() == 1, "id ( longitude latitude )");
    GeoCoordinates position = placed ? new GeoCoordinates(line.value(3), line.value(2)) : null;
    imported.add(new ImportedGraph.Node(line.word(0), line.word(0), position, line));
  }

  private void link(TokenizedLine line) {
    line.require(line.words().size() >= 9 && hasPair(line), "id ( source target ) capacity costs");
    addLink(line.word(2), line.word(3), line.value(5), line);
  }

  private void demand(TokenizedLine line) {
    line.require(line.words().size() >= 7 && hasPair(line), "id ( source target ) unit value");
    addDemand(line.word(2), line.word(3), line.value(6), line);
  }

  /**
   * Reads each meta, node, link or demand element as it closes, and returns false so that the
   * parser frees it. Other elements may be parts of those, so they are kept.
   */
  private boolean readOrKeep(MarkupElement element) {
    switch (element.name()) {
      case "meta" -> element.children().forEach(item -> meta(item.name(), item.text(), item));
      case "node" -> {
        String id = element.require("id").text();
        Optional<GeoCoordinates> position =
            element
                .find("coordinates")
                .map(at -> new GeoCoordinates(value(at.require("y")), value(at.require("x"))));
        imported.add(new ImportedGraph.Node(id, id, position.orElse(null), element));
      }
      case "link" ->
          addLink(
              element.require("source").text(),
              element.require("target").text(),
              element.find("preInstalledModule", "capacity").map(SndlibReader::value).orElse(0.0),
              element);
      case "demand" ->
          addDemand(
              element.require("source").text(),
              element.require("target").text(),
              value(element.require("demandValue")),
              element);
      default -> {
        return true;
      }
    }
    return false;
  }

  private void meta(String key, String value, InputLocation place) {
    if (key.equals("unit") && !value.equals("=")) {
      String unit = value.toLowerCase(Locale.ROOT).replace("persec", "/s");
      unitMbps =
          MeasurementUnit.MBPS
              .factor(unit)
              .orElseThrow(
                  () -> place.error(InputLocation.quote(value) + " is not a unit of rate"));
    } else if (key.equals("time") && value.matches("\\d{8}(-\\d{4})?")) {
      timeMs = TimestampParser.STANDALONE.parseMs(value, place);
    }
  }

  private void addLink(String source, String target, double installed, InputLocation place) {
    Double capacityMbps = installed == 0 ? null : NumberParser.scaled(installed, unitMbps);
    imported.add(new ImportedGraph.Edge(source, target, false, capacityMbps, null, null, place));
  }

  private void addDemand(String source, String target, double value, InputLocation place) {
    if (demands != null) {
      demands.addPair(
          source, target, new AppDemand(1.0, NumberParser.scaled(value, unitMbps)), null, place);
    }
  }

  private static boolean hasPair(TokenizedLine line) {
    return line.word(1).equals("(") && line.word(4).equals(")");
  }

  private static long count(TokenizedLine line, String word) {
    return line.words().stream().filter(word::equals).count();
  }

  private static double value(MarkupElement element) {
    return NumberParser.DECIMAL_POINT.parse(element.text(), MeasurementUnit.NONE, element);
  }
}
