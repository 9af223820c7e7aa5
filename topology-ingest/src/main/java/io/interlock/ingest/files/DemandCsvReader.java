package io.interlock.ingest.files;

import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.ingest.model.TrafficMatrixBuilder;
import io.interlock.ingest.text.ColumnMatcher;
import io.interlock.ingest.text.CsvTableParser.Row;
import io.interlock.ingest.text.MeasurementUnit;
import io.interlock.ingest.text.NamedColumnTable;
import io.interlock.ingest.text.NamedColumnTable.Cell;
import io.interlock.ingest.text.TimestampParser;
import io.interlock.records.AppDemand;
import io.interlock.records.FlowDemand;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.BadInputException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Reads CSV with one demand a row. If there is a time column, each distinct time is one interval.
 */
final class DemandCsvReader {
  static final ColumnMatcher SRC =
      ColumnMatcher.of(
          "src",
          "source",
          "from",
          "origin",
          "ingress",
          "srcnode",
          "sourcenode",
          "aend",
          "sitea",
          "nodea",
          "node1");
  static final ColumnMatcher DST =
      ColumnMatcher.of(
          "dst",
          "destination",
          "dest",
          "to",
          "target",
          "egress",
          "dstnode",
          "targetnode",
          "zend",
          "bend",
          "siteb",
          "nodeb",
          "node2");
  static final ColumnMatcher RATE =
      ColumnMatcher.of(
          MeasurementUnit.MBPS,
          "mbps",
          "demand",
          "rate",
          "traffic",
          "bandwidth",
          "bw",
          "value",
          "load");
  static final ColumnMatcher TIME =
      ColumnMatcher.of("time", "timestamp", "datetime", "epoch", "ts");
  private static final ColumnMatcher DATE = ColumnMatcher.of("date", "day");
  private static final ColumnMatcher ID = ColumnMatcher.of("id", "flow", "flowid");
  private static final ColumnMatcher WEIGHT = ColumnMatcher.of("weight");
  private static final ColumnMatcher DSCP = ColumnMatcher.of("dscp");

  private final NamedColumnTable sheet;
  private final FileImportContext context;
  private final TimestampParser times;
  private final Map<String, Long> knownTimesMs = new HashMap<>();

  private DemandCsvReader(NamedColumnTable sheet, FileImportContext context) {
    this.sheet = sheet;
    this.context = context;
    this.times = sheet.timestampParser(sheet.has(DATE) ? DATE : TIME);
  }

  static Optional<List<TrafficMatrix>> tryReadDemands(
      FileImportContext context, Topology topology) {
    return NamedColumnTable.find(
            context.text(),
            context.spelling(),
            List.of(SRC, DST, RATE),
            List.of(TIME, DATE, ID, WEIGHT, DSCP))
        .map(
            sheet -> new DemandCsvReader(sheet, context).matrices(SwitchNameResolver.of(topology)));
  }

  private List<TrafficMatrix> matrices(SwitchNameResolver names) {
    SortedMap<Long, TrafficMatrixBuilder> intervals = new TreeMap<>();
    context.forEachRow(
        sheet,
        row ->
            add(
                row,
                intervals.computeIfAbsent(
                    timeMs(row), unused -> new TrafficMatrixBuilder(names, context.notices()))));
    if (intervals.isEmpty()) {
      throw new BadInputException("there are no demands below the header");
    }
    return intervals.entrySet().stream()
        .map(interval -> new TrafficMatrix(interval.getKey(), 0, 1, interval.getValue().build()))
        .toList();
  }

  private void add(Row row, TrafficMatrixBuilder matrix) {
    String src = sheet.cell(row, SRC).text();
    String dst = sheet.cell(row, DST).text();
    AppDemand app =
        new AppDemand(
            sheet.cell(row, WEIGHT).map(Cell::number).orElse(1.0), sheet.cell(row, RATE).number());
    Integer dscp = sheet.cell(row, DSCP).map(Cell::integer).orElse(null);
    Optional<String> id = sheet.cell(row, ID).map(Cell::text);
    if (id.isPresent()) {
      matrix.add(new FlowDemand(id.get(), src, dst, List.of(app), dscp), row);
    } else {
      matrix.addPair(src, dst, app, dscp, row);
    }
  }

  private long timeMs(Row row) {
    if (!sheet.has(TIME) && !sheet.has(DATE)) {
      return 0;
    }
    Cell cell = sheet.cell(row, sheet.has(TIME) ? TIME : DATE);
    String text =
        sheet.has(TIME) && sheet.has(DATE)
            ? sheet.cell(row, DATE).text() + " " + cell.text()
            : cell.text();
    return knownTimesMs.computeIfAbsent(text, unused -> times.parseMs(text, cell));
  }
}
