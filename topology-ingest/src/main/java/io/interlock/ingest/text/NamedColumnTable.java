package io.interlock.ingest.text;

import io.interlock.ingest.text.CsvTableParser.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import java.util.function.Function;

/** A CSV table whose columns are found by their headings, in any order. */
public final class NamedColumnTable {
  private record ColumnPosition(int index, double factor) {}

  private static final ColumnPosition ABSENT = new ColumnPosition(-1, 1);

  private final CsvTableParser table;
  private final Map<ColumnMatcher, ColumnPosition> positions = new HashMap<>();
  private final List<String> unused = new ArrayList<>();
  private final List<Integer> requiredIndexes;
  private final NumberParser numbers;

  private NamedColumnTable(
      CsvTableParser table, List<ColumnMatcher> required, List<ColumnMatcher> columns) {
    this.table = table;
    Row header = table.header();
    List<Integer> numeric = new ArrayList<>();
    for (int index = 0; index < header.cells().size(); index++) {
      String heading = header.cell(index);
      Optional<ColumnMatcher> named =
          columns.stream().filter(column -> column.match(heading).isPresent()).findFirst();
      if (named.isEmpty()) {
        unused.add(heading);
        continue;
      }
      ColumnMatcher column = named.get();
      ColumnPosition other =
          positions.put(column, new ColumnPosition(index, column.match(heading).orElse(1)));
      if (other != null) {
        throw header.error(
            "both %s and %s could be the %s column; rename one"
                .formatted(
                    InputLocation.quote(header.cell(other.index())),
                    InputLocation.quote(heading),
                    column.name()));
      }
      if (column.unit() != MeasurementUnit.NONE) {
        numeric.add(index);
      }
    }
    requiredIndexes =
        required.stream().map(column -> positions.getOrDefault(column, ABSENT).index()).toList();
    numbers = table.numberParser(numeric);
  }

  /** Finds the table under the first row that names all the required columns. */
  public static Optional<NamedColumnTable> find(
      String text, FileLocale locale, List<ColumnMatcher> required, List<ColumnMatcher> optional) {
    List<ColumnMatcher> all = new ArrayList<>(required);
    all.addAll(optional);
    return CsvTableParser.find(
            text, locale, row -> required.stream().allMatch(c -> hasHeadingFor(row, c)))
        .map(table -> new NamedColumnTable(table, required, all));
  }

  private static boolean hasHeadingFor(Row row, ColumnMatcher column) {
    return row.cells().stream().limit(200).map(column::match).anyMatch(OptionalDouble::isPresent);
  }

  public boolean has(ColumnMatcher column) {
    return positions.containsKey(column);
  }

  /** The headings that name no known column. */
  public List<String> unusedHeadings() {
    return unused.stream().filter(heading -> !heading.isEmpty()).toList();
  }

  public TimestampParser timestampParser(ColumnMatcher column) {
    return table.timestampParser(positions.getOrDefault(column, ABSENT).index());
  }

  /**
   * Passes each row of data to the reader. Repeats of the header, which concatenated files have,
   * are skipped. A row of units applies to the rows below it, and a row of totals goes to {@code
   * totals}.
   */
  public void forEach(Consumer<Row> reader, Consumer<Row> totals) {
    List<String> header = table.header().cells();
    table.forEach(
        row -> {
          if (row.cells().size() > header.size()) {
            throw row.error(
                "%d cells, but the header has %d; a cell that holds the delimiter needs quotes"
                    .formatted(row.cells().size(), header.size()));
          }
          boolean lacksRequired = requiredIndexes.stream().anyMatch(key -> isBlank(row.cell(key)));
          if (lacksRequired && row.cells().stream().anyMatch(TextNormalizer::meansTotal)) {
            totals.accept(row);
          } else if (!row.cells().equals(header) && !(lacksRequired && applyUnitsRow(row))) {
            reader.accept(row);
          }
        });
  }

  private boolean applyUnitsRow(Row row) {
    Map<ColumnMatcher, ColumnPosition> changed = new HashMap<>();
    positions.forEach(
        (column, at) ->
            column
                .unit()
                .factor(row.cell(at.index()).replaceAll("[()\\[\\]]", ""))
                .ifPresent(factor -> changed.put(column, new ColumnPosition(at.index(), factor))));
    boolean onlyUnits =
        row.cells().stream().filter(cell -> !isBlank(cell)).count() == changed.size();
    if (onlyUnits) {
      positions.putAll(changed);
    }
    return onlyUnits;
  }

  private static boolean isBlank(String cell) {
    return cell.isEmpty() || cell.equals("-");
  }

  public Cell cell(Row row, ColumnMatcher column) {
    return new Cell(row, column, positions.getOrDefault(column, ABSENT));
  }

  /** One column of one row. */
  public final class Cell implements InputLocation {
    private final Row row;
    private final ColumnMatcher column;
    private final ColumnPosition position;

    private Cell(Row row, ColumnMatcher column, ColumnPosition position) {
      this.row = row;
      this.column = column;
      this.position = position;
    }

    @Override
    public String where() {
      return row.where() + ", column " + InputLocation.quote(table.header().cell(position.index()));
    }

    public <T> Optional<T> map(Function<Cell, T> reader) {
      return row.cell(position.index()).isEmpty()
          ? Optional.empty()
          : Optional.of(reader.apply(this));
    }

    public String text() {
      String text = row.cell(position.index());
      if (text.isEmpty()) {
        throw error("a value is required");
      }
      return text;
    }

    public double number() {
      return numbers.parse(text(), column.unit(), position.factor(), this);
    }

    public int integer() {
      double value = number();
      if (value != (int) value) {
        throw error(InputLocation.quote(text()) + " is not a whole number");
      }
      return (int) value;
    }
  }
}
