package io.interlock.ingest.files;

import static io.interlock.ingest.files.DemandCsvReader.DST;
import static io.interlock.ingest.files.DemandCsvReader.SRC;
import static io.interlock.ingest.files.GraphAttributes.CAPACITY;
import static io.interlock.ingest.files.GraphAttributes.DISTANCE_KM;
import static io.interlock.ingest.files.GraphAttributes.IGP_WEIGHT;
import static io.interlock.ingest.files.GraphAttributes.LATENCY;

import io.interlock.ingest.model.InventoryBuilder;
import io.interlock.ingest.text.ColumnMatcher;
import io.interlock.ingest.text.CsvTableParser.Row;
import io.interlock.ingest.text.NamedColumnTable;
import io.interlock.ingest.text.NamedColumnTable.Cell;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.records.Circuit;
import io.interlock.records.Inventory;
import io.interlock.records.Link;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads CSV with one link a row. The switches are those that the rows name. */
final class LinkCsvReader {
  private static final ColumnMatcher DIRECTED = ColumnMatcher.of("directed");
  private static final ColumnMatcher FROM_PORT =
      ColumnMatcher.of("fromport", "srcport", "sourceport");
  private static final ColumnMatcher TO_PORT = ColumnMatcher.of("toport", "dstport", "targetport");
  private static final ColumnMatcher FROM_INTERFACE =
      ColumnMatcher.of("frominterface", "srcinterface");
  private static final ColumnMatcher TO_INTERFACE = ColumnMatcher.of("tointerface", "dstinterface");

  private final NamedColumnTable sheet;
  private final FileImportContext context;
  private final InventoryBuilder builder;

  private LinkCsvReader(NamedColumnTable sheet, FileImportContext context) {
    this.sheet = sheet;
    this.context = context;
    this.builder = new InventoryBuilder(context.notices());
  }

  static Optional<Inventory> tryReadTopology(FileImportContext context) {
    List<ColumnMatcher> optional =
        List.of(
            CAPACITY,
            LATENCY,
            DISTANCE_KM,
            IGP_WEIGHT,
            DIRECTED,
            FROM_PORT,
            TO_PORT,
            FROM_INTERFACE,
            TO_INTERFACE,
            DemandCsvReader.TIME);
    return NamedColumnTable.find(context.text(), context.spelling(), List.of(SRC, DST), optional)
        .map(sheet -> new LinkCsvReader(sheet, context).inventory());
  }

  private Inventory inventory() {
    context.forEachRow(sheet, this::add);
    return builder.build();
  }

  private void add(Row row) {
    if (sheet.has(DemandCsvReader.TIME)) {
      throw row.error("rows with a time are demands, not links");
    }
    String from = switchIn(sheet.cell(row, SRC));
    if (row.cells().stream().filter(cell -> !cell.isEmpty()).count() == 1
        && !TextNormalizer.headingKey(from).isEmpty()) {
      context.notices().count("a row with only a name is a switch", () -> from);
      return;
    }
    String to = switchIn(sheet.cell(row, DST));
    Link link =
        new Link(
            from,
            to,
            number(row, CAPACITY).orElseGet(() -> context.missingCapacityMbps(from, to, row)),
            number(row, LATENCY)
                .or(() -> number(row, DISTANCE_KM).map(GeoCoordinates::fibreMs))
                .orElse(1.0),
            number(row, IGP_WEIGHT).orElse(null),
            sheet
                .cell(row, DIRECTED)
                .map(cell -> TextNormalizer.parseBoolean(cell.text(), cell))
                .orElse(false),
            true,
            portNumber(row, FROM_PORT),
            portNumber(row, TO_PORT));
    builder.addCircuit(
        new Circuit(
            link, portName(row, FROM_INTERFACE, FROM_PORT), portName(row, TO_INTERFACE, TO_PORT)),
        row);
  }

  private String switchIn(Cell cell) {
    if (builder.find(cell.text()).isEmpty()) {
      builder.addSwitch(InventoryBuilder.plainSwitch(cell.text(), null, null), cell);
    }
    return builder.find(cell.text()).orElseThrow();
  }

  private Optional<Double> number(Row row, ColumnMatcher column) {
    return sheet.cell(row, column).map(Cell::number);
  }

  private @Nullable Integer portNumber(Row row, ColumnMatcher port) {
    return text(row, port).filter(LinkCsvReader::isNumber).map(Integer::valueOf).orElse(null);
  }

  /** The interface's name, from its own column or else from a port column that is not a number. */
  private @Nullable String portName(Row row, ColumnMatcher name, ColumnMatcher port) {
    return text(row, name).or(() -> text(row, port).filter(text -> !isNumber(text))).orElse(null);
  }

  private Optional<String> text(Row row, ColumnMatcher column) {
    return sheet.cell(row, column).map(Cell::text);
  }

  private static boolean isNumber(String text) {
    return text.matches("\\d{1,9}");
  }
}
