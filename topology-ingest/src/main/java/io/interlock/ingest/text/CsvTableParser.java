package io.interlock.ingest.text;

import io.interlock.ingest.text.FileLocale.DateOrder;
import io.interlock.ingest.text.FileLocale.DecimalMark;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/**
 * Parses delimited text as spreadsheets save it. The header is the first row that the caller
 * recognises under any of the delimiters, and that settles the delimiter. Titles above the header,
 * empty rows and comments are skipped.
 */
public final class CsvTableParser {
  private static final List<Character> DELIMITERS = List.of(',', ';', '\t', '|');
  private static final int MAX_ROWS_ABOVE_HEADER = 30;

  /** One row's trimmed cells, without the empty ones at its end. */
  public record Row(long line, List<String> cells) implements InputLocation {
    @Override
    public String where() {
      return "line " + line;
    }

    public String cell(int index) {
      return index >= 0 && index < cells.size() ? cells.get(index) : "";
    }
  }

  private final String text;
  private final char delimiter;
  private final Row header;
  private final FileLocale locale;

  private CsvTableParser(String text, char delimiter, Row header, FileLocale locale) {
    this.text = text;
    this.delimiter = delimiter;
    this.header = header;
    this.locale = locale;
  }

  public static Optional<CsvTableParser> find(
      String text, FileLocale locale, Predicate<Row> isHeader) {
    // Spaces come last, or a title such as "Links from east to west" would pass for the header.
    return find(text, locale, isHeader, DELIMITERS)
        .or(() -> find(text, locale, isHeader, List.of(' ')));
  }

  private static Optional<CsvTableParser> find(
      String text, FileLocale locale, Predicate<Row> isHeader, List<Character> delimiters) {
    Iterator<String> lines = text.lines().limit(MAX_ROWS_ABOVE_HEADER).iterator();
    int start = 0;
    for (int number = 1; lines.hasNext(); number++) {
      String line = lines.next();
      start = Math.min(text.length(), start + line.length() + 1);
      for (char delimiter : delimiters) {
        Optional<Row> header = parseLine(line, number, delimiter).filter(isHeader);
        if (header.isPresent()) {
          return Optional.of(
              new CsvTableParser(text.substring(start), delimiter, header.get(), locale));
        }
      }
    }
    return Optional.empty();
  }

  public Row header() {
    return header;
  }

  /** Passes each row below the header to the reader. */
  public void forEach(Consumer<Row> reader) {
    long line = header.line() + 1;
    try (CSVParser parser = CSVParser.parse(text, format(delimiter))) {
      for (CSVRecord record : parser) {
        Row row = row(record, line, delimiter);
        line = header.line() + parser.getCurrentLineNumber() + 1;
        if (!row.cells().isEmpty() && !isComment(row)) {
          reader.accept(row);
        }
      }
    } catch (IOException | UncheckedIOException e) {
      throw InputLocation.line(line)
          .error("a quoted cell is not closed, or has text after its quote");
    }
  }

  /** A parser that settles an ambiguous decimal mark by the other numbers in these columns. */
  public NumberParser numberParser(List<Integer> columns) {
    return new NumberParser(
        memoized(
            () -> {
              if (locale.decimalMark() != null) {
                return Optional.of(locale.decimalMark());
              }
              Set<DecimalMark> shown = evidenceIn(columns, NumberParser::markShownBy);
              if (shown.isEmpty() && delimiter != ';' && !hasCommas(columns)) {
                return Optional.of(DecimalMark.POINT);
              }
              return onlyValue(shown);
            }));
  }

  /**
   * A parser that settles an ambiguous order of day and month by the other dates in this column.
   */
  public TimestampParser timestampParser(int column) {
    Supplier<Optional<DateOrder>> order =
        () ->
            Optional.ofNullable(locale.dateOrder())
                .or(() -> onlyValue(evidenceIn(List.of(column), TimestampParser::orderShownBy)));
    return new TimestampParser(memoized(order));
  }

  private boolean hasCommas(List<Integer> columns) {
    return !evidenceIn(columns, cell -> Optional.of(',').filter(c -> cell.indexOf(c) >= 0))
        .isEmpty();
  }

  private <T> Set<T> evidenceIn(List<Integer> columns, Function<String, Optional<T>> evidence) {
    Set<T> shown = new HashSet<>();
    forEach(row -> columns.forEach(at -> evidence.apply(row.cell(at)).ifPresent(shown::add)));
    return shown;
  }

  private boolean isComment(Row row) {
    return row.cell(0).startsWith("#") && row.cells().size() != header.cells().size();
  }

  private static <T> Optional<T> onlyValue(Set<T> values) {
    return values.size() == 1 ? values.stream().findFirst() : Optional.empty();
  }

  private static <T> Supplier<T> memoized(Supplier<T> costly) {
    return new Supplier<>() {
      private @Nullable T value;

      @Override
      public T get() {
        if (value == null) {
          value = costly.get();
        }
        return value;
      }
    };
  }

  private static Optional<Row> parseLine(String line, int number, char delimiter) {
    if (line.indexOf(delimiter) < 0 || line.length() > 1 << 20) {
      return Optional.empty();
    }
    try (CSVParser parser = CSVParser.parse(line, format(delimiter))) {
      return parser.stream().findFirst().map(record -> row(record, number, delimiter));
    } catch (IOException | UncheckedIOException e) {
      return Optional.empty();
    }
  }

  private static CSVFormat format(char delimiter) {
    return CSVFormat.RFC4180
        .builder()
        .setDelimiter(delimiter)
        .setIgnoreSurroundingSpaces(true)
        .get();
  }

  private static Row row(CSVRecord record, long line, char delimiter) {
    List<String> cells = new ArrayList<>(record.size());
    for (String value : record.values()) {
      String cell = TextNormalizer.trim(value);
      if (delimiter != ' ' || !cell.isEmpty()) {
        cells.add(cell);
      }
    }
    while (!cells.isEmpty() && cells.get(cells.size() - 1).isEmpty()) {
      cells.remove(cells.size() - 1);
    }
    return new Row(line, cells);
  }
}
