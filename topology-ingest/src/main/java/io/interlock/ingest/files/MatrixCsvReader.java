package io.interlock.ingest.files;

import io.interlock.ingest.model.SwitchNameResolver;
import io.interlock.ingest.model.TrafficMatrixBuilder;
import io.interlock.ingest.text.CsvTableParser;
import io.interlock.ingest.text.CsvTableParser.Row;
import io.interlock.ingest.text.InputLocation;
import io.interlock.ingest.text.MeasurementUnit;
import io.interlock.ingest.text.NumberParser;
import io.interlock.ingest.text.TextNormalizer;
import io.interlock.records.AppDemand;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Reads CSV with a row for each source and a column for each destination. Rows without labels are
 * in the order of the columns, and columns without labels in the order of the topology.
 */
final class MatrixCsvReader {
  private static final List<String> EMPTY_CELLS = List.of("", "-", "\u2013", "\u2014", "x", "n/a");
  private static final Pattern RATE = Pattern.compile("-?[\\d.,]+([eE][+-]?\\d+)?");
  private static final Pattern STARTS_AS_NUMBER = Pattern.compile("[+-]?[.,]?\\d");

  /** Which columns hold demands, and how their numbers are read. */
  private record DemandColumns(
      List<String> headings, List<Integer> columns, NumberParser numbers, double factor) {}

  private final FileImportContext context;
  private final List<String> ids;
  private final SwitchNameResolver names;
  private final TrafficMatrixBuilder builder;

  private MatrixCsvReader(FileImportContext context, Topology topology) {
    this.context = context;
    this.ids = topology.getSwitches().stream().map(Switch::getId).toList();
    this.names = SwitchNameResolver.of(topology);
    this.builder = new TrafficMatrixBuilder(names, context.notices());
  }

  static Optional<List<TrafficMatrix>> tryReadDemands(
      FileImportContext context, Topology topology) {
    return new MatrixCsvReader(context, topology).read().map(List::of);
  }

  /** Returns empty if the text is not such a matrix. */
  private Optional<TrafficMatrix> read() {
    if (!readUnlabelled()) {
      Optional<CsvTableParser> table =
          CsvTableParser.find(context.text(), context.spelling(), this::namesSwitches);
      if (table.isEmpty()) {
        return Optional.empty();
      }
      readLabelled(table.get());
    }
    return Optional.of(new TrafficMatrix(0L, 0, 1, builder.build()));
  }

  private boolean readUnlabelled() {
    CsvTableParser table =
        CsvTableParser.find(context.text(), context.spelling(), this::isAllRates).orElse(null);
    if (table == null) {
      return false;
    }
    List<Row> rows = new ArrayList<>(List.of(table.header()));
    table.forEach(rows::add);
    boolean nothingAbove =
        context
            .text()
            .lines()
            .limit(table.header().line() - 1)
            .noneMatch(l -> l.matches(".*[,;\t].*"));
    if (rows.size() != ids.size() || !rows.stream().allMatch(this::isAllRates) || !nothingAbove) {
      return false;
    }
    context
        .notices()
        .count("a matrix with no labels is in the topology's order", () -> "from " + ids.get(0));
    List<Integer> columns = IntStream.range(0, ids.size()).boxed().toList();
    DemandColumns grid = new DemandColumns(ids, columns, table.numberParser(columns), 1);
    for (int source = 0; source < ids.size(); source++) {
      addRow(ids.get(source), rows.get(source), grid);
    }
    return true;
  }

  private void readLabelled(CsvTableParser table) {
    List<Row> rows = new ArrayList<>();
    table.forEach(rows::add);
    if (rows.isEmpty()) {
      throw table.header().error("there are no demands below the header");
    }
    List<String> headings = new ArrayList<>(table.header().cells());
    if (lacksCorner(headings, rows)) {
      headings.add(0, "");
    }
    Optional<Integer> labels = labelColumn(headings, rows);
    List<Integer> columns = new ArrayList<>();
    for (int column = 0; column < headings.size(); column++) {
      String heading = headings.get(column);
      if (isSwitch(heading)) {
        columns.add(column);
      } else if (!isTotal(heading) && !labels.equals(Optional.of(column))) {
        boolean inMargin = columns.isEmpty() && column < labels.orElse(0);
        skipColumn(table.header(), heading, !inMargin && holdsNumbers(column, rows));
      }
    }
    double factor = labels.map(headings::get).map(MatrixCsvReader::unitIn).orElse(1.0);
    DemandColumns grid = new DemandColumns(headings, columns, table.numberParser(columns), factor);
    if (labels.isEmpty()) {
      if (rows.size() != columns.size()) {
        throw table.header().error("the rows name no sources, and are not one for each column");
      }
      context.notices().count("rows with no labels are in the columns' order", rows.get(0)::where);
    }
    for (int index = 0; index < rows.size(); index++) {
      Row row = rows.get(index);
      if (row.cells().size() > headings.size()) {
        throw row.error("more cells than the header has switches");
      }
      String source = labels.isEmpty() ? headings.get(columns.get(index)) : row.cell(labels.get());
      if (!isTotal(source)) {
        addRow(names.require(source, row), row, grid);
      }
    }
  }

  /**
   * Whether the header lacks a cell above the row labels, so that each heading is one cell early. R
   * writes matrices that way.
   */
  private boolean lacksCorner(List<String> headings, List<Row> rows) {
    String first = rows.get(0).cell(0);
    return isSwitch(headings.get(0))
        && isSwitch(first)
        && (!isRate(first) || rows.stream().anyMatch(row -> row.cells().size() > headings.size()));
  }

  /** Of the columns that are no destination, the one that names the most switches. */
  private Optional<Integer> labelColumn(List<String> headings, List<Row> rows) {
    return IntStream.range(0, headings.size())
        .filter(column -> !isSwitch(headings.get(column)))
        .filter(column -> column == 0 || !isTotal(headings.get(column)))
        .filter(column -> column == 0 || switchesIn(column, rows) * 2 > rows.size())
        .boxed()
        .max(Comparator.comparingLong(column -> switchesIn(column, rows)));
  }

  private long switchesIn(int column, List<Row> rows) {
    return rows.stream().map(row -> row.cell(column)).filter(this::isSwitch).distinct().count();
  }

  private static boolean holdsNumbers(int column, List<Row> rows) {
    return rows.stream().anyMatch(row -> STARTS_AS_NUMBER.matcher(row.cell(column)).lookingAt());
  }

  /**
   * Skips a column that names no switch. If it holds numbers and is not headed as remarks, it is
   * refused, since they may be the demands to a misspelt switch.
   */
  private void skipColumn(Row header, String heading, boolean holdsNumbers) {
    if (holdsNumbers && !TextNormalizer.headingKey(heading).matches("(remark|note|comment)s?")) {
      throw header.error("unknown switch " + InputLocation.quote(heading));
    }
    if (!heading.isEmpty()) {
      context.notices().count("unknown columns are ignored", () -> InputLocation.quote(heading));
    }
  }

  private void addRow(String source, Row row, DemandColumns grid) {
    for (int column : grid.columns()) {
      String target = grid.headings().get(column);
      String cell = row.cell(column);
      if (!EMPTY_CELLS.contains(cell.toLowerCase(Locale.ROOT))) {
        InputLocation place = () -> row.where() + ", column " + InputLocation.quote(target);
        double mbps = grid.numbers().parse(cell, MeasurementUnit.MBPS, grid.factor(), place);
        builder.addPair(source, target, new AppDemand(1.0, mbps), null, place);
      }
    }
  }

  /** The factor for a unit in the corner cell, which may say "Gbps" or "from/to (Gbps)". */
  private static double unitIn(String corner) {
    return Arrays.stream(corner.split("[\\s()\\[\\],]", -1))
        .map(DemandCsvReader.RATE::match)
        .filter(factor -> factor.orElse(1) != 1)
        .mapToDouble(OptionalDouble::getAsDouble)
        .findFirst()
        .orElse(1);
  }

  /**
   * Whether a row is the header of a matrix. A row such as "A,B,10" is not: it belongs to a list of
   * demands that lacks its header.
   */
  private boolean namesSwitches(Row row) {
    List<String> unknown =
        row.cells().stream().filter(cell -> !cell.isEmpty() && !isSwitch(cell)).toList();
    long known = row.cells().stream().filter(this::isSwitch).count();
    return known >= 2
        && known >= unknown.size()
        && unknown.stream().noneMatch(MatrixCsvReader::isRate);
  }

  private boolean isAllRates(Row row) {
    return row.cells().size() == ids.size()
        && row.cells().stream().allMatch(MatrixCsvReader::isRate);
  }

  private static boolean isRate(String cell) {
    return RATE.matcher(cell).matches();
  }

  private boolean isSwitch(String label) {
    return names.find(label).isPresent();
  }

  private boolean isTotal(String label) {
    return !isSwitch(label) && TextNormalizer.meansTotal(label);
  }
}
