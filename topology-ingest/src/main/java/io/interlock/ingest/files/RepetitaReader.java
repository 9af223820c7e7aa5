package io.interlock.ingest.files;

import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.ingest.model.TrafficMatrixBuilder;
import io.interlock.ingest.text.NumberParser;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.records.AppDemand;
import io.interlock.records.Inventory;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.ObjIntConsumer;

/**
 * Reads the graph and demand files of REPETITA (Gay, Schaus and Vissicchio). Edges are directed,
 * nodes are identified by their index, rates are in kbit/s and delays in microseconds.
 */
final class RepetitaReader {
  private static final double MILLI = 1e-3;

  private final FileImportContext context;
  private final Iterator<TokenizedLine> lines;

  private RepetitaReader(FileImportContext context) {
    this.context = context;
    this.lines = TokenizedLine.of(context.text(), "");
  }

  static Optional<Inventory> tryReadTopology(FileImportContext context) {
    return recognises(context.text())
        ? Optional.of(new RepetitaReader(context).inventory())
        : Optional.empty();
  }

  static Optional<List<TrafficMatrix>> tryReadDemands(
      FileImportContext context, Topology topology) {
    return recognises(context.text())
        ? Optional.of(List.of(new RepetitaReader(context).matrix(topology)))
        : Optional.empty();
  }

  private static boolean recognises(String text) {
    return TextNormalizer.firstLine(text).matches("(?i)(NODES|DEMANDS)\\h+\\d+");
  }

  private Inventory inventory() {
    ImportedGraph imported = new ImportedGraph(context);
    section(
        "NODES",
        List.of("label", "x", "y"),
        (line, index) -> {
          String label = String.join(" ", line.words().subList(0, line.words().size() - 2));
          GeoCoordinates position = new GeoCoordinates(line.value(-1), line.value(-2));
          imported.add(new ImportedGraph.Node(Integer.toString(index), label, position, line));
        });
    section(
        "EDGES",
        List.of("label", "src", "dest", "weight", "bw", "delay"),
        (line, index) ->
            imported.add(
                new ImportedGraph.Edge(
                    line.word(-5),
                    line.word(-4),
                    true,
                    NumberParser.scaled(line.value(-2), MILLI),
                    NumberParser.scaled(line.value(-1), MILLI),
                    line.value(-3),
                    line)));
    requireEnd();
    return imported.inventory();
  }

  private TrafficMatrix matrix(Topology topology) {
    TrafficMatrixBuilder builder =
        new TrafficMatrixBuilder(SwitchNameResolver.of(topology), context.notices());
    section(
        "DEMANDS",
        List.of("label", "src", "dest", "bw"),
        (line, index) ->
            builder.addPair(
                switchAt(line, -3, topology.getSwitches()),
                switchAt(line, -2, topology.getSwitches()),
                new AppDemand(1.0, NumberParser.scaled(line.value(-1), MILLI)),
                null,
                line));
    requireEnd();
    return new TrafficMatrix(0L, 0, 1, builder.build());
  }

  private void section(String name, List<String> columns, ObjIntConsumer<TokenizedLine> reader) {
    if (!lines.hasNext()) {
      throw new BadInputException("the file ends before its " + name + " section");
    }
    TokenizedLine head = lines.next();
    head.require(
        head.words().size() == 2
            && head.word(0).equalsIgnoreCase(name)
            && head.word(1).matches("\\d{1,9}"),
        name + " and their number");
    int count = Integer.parseInt(head.word(1));
    String form = String.join(" ", columns);
    TokenizedLine headings = next(head, "its headings");
    headings.require(String.join(" ", headings.words()).equalsIgnoreCase(form), form);
    for (int index = 0; index < count; index++) {
      TokenizedLine line = next(head, "all of them");
      // Only a node's label may hold spaces; elsewhere another word would shift the columns.
      int extra = line.words().size() - columns.size();
      line.require(extra == 0 || (extra > 0 && name.equals("NODES")), form);
      reader.accept(line, index);
    }
  }

  private TokenizedLine next(TokenizedLine head, String missing) {
    if (!lines.hasNext()) {
      throw head.error(
          "%s %s are announced, but the file ends before %s"
              .formatted(head.word(1), head.word(0), missing));
    }
    return lines.next();
  }

  private void requireEnd() {
    if (lines.hasNext()) {
      throw lines.next().error("more lines than the section announces");
    }
  }

  private static String switchAt(TokenizedLine line, int word, List<Switch> switches) {
    double index = line.value(word);
    if (index != (int) index || index < 0 || index >= switches.size()) {
      throw line.error(
          "unknown switch %s; the topology's are numbered 0 to %s"
              .formatted(line.word(word), switches.size() - 1));
    }
    return switches.get((int) index).getId();
  }
}
