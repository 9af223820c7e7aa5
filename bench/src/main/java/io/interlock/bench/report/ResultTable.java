package io.interlock.bench.report;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** One table of measurements, from which its text, its JSON and its plots are all made. */
public final class ResultTable {
  /**
   * One figure or label of each row.
   *
   * @param key its name in JSON
   * @param decimals how a number in it is printed
   */
  public record Column(String key, String heading, int decimals) {}

  private final String name;
  private final String title;
  private final List<Column> columns;
  private final List<Map<String, Object>> rows = new ArrayList<>();
  private final Map<String, SvgChart> plots = new LinkedHashMap<>();

  public ResultTable(String name, String title, Column... columns) {
    this.name = name;
    this.title = title;
    this.columns = List.of(columns);
  }

  /** One cell for each column. NaN stands for what was not measured. */
  public void add(Object... cells) {
    Map<String, Object> row = new LinkedHashMap<>();
    for (int column = 0; column < cells.length; column++) {
      if (!(cells[column] instanceof Double value) || Double.isFinite(value)) {
        row.put(columns.get(column).key(), cells[column]);
      }
    }
    rows.add(row);
  }

  public String name() {
    return name;
  }

  public List<Map<String, Object>> rows() {
    return rows;
  }

  /** The plots by file name. */
  public Map<String, SvgChart> plots() {
    return plots;
  }

  /** Plots one column against another, with a line for each value of the first column. */
  public SvgChart lines(Column x, Column y) {
    double[] xs = rows.stream().mapToDouble(row -> number(row, x)).distinct().toArray();
    SvgChart plot = SvgChart.lines(title, x.heading(), y.heading(), xs);
    for (String label : labels().stream().distinct().toList()) {
      plot.series(
          label,
          rows.stream()
              .filter(row -> label(row).equals(label))
              .mapToDouble(row -> number(row, y))
              .toArray());
    }
    return addPlot(y, plot);
  }

  /** Plots these columns as bars, with a group for each row. */
  public SvgChart bars(String yLabel, Column... shown) {
    SvgChart plot = SvgChart.bars(title, yLabel, labels());
    for (Column column : shown) {
      plot.series(
          column.heading(), rows.stream().mapToDouble(row -> number(row, column)).toArray());
    }
    return addPlot(shown[0], plot);
  }

  /** Prints the title, the table and an empty line. */
  public void print(ReportPrinter out) {
    List<List<?>> cells = new ArrayList<>();
    rows.forEach(row -> cells.add(columns.stream().map(column -> text(row, column)).toList()));
    out.line(title);
    out.table(columns.stream().map(Column::heading).toList(), cells);
    out.line("");
  }

  private SvgChart addPlot(Column column, SvgChart plot) {
    plots.put(name + "-" + column.key() + ".svg", plot);
    return plot;
  }

  private List<String> labels() {
    return rows.stream().map(this::label).toList();
  }

  private String label(Map<String, Object> row) {
    return text(row, columns.get(0));
  }

  private static double number(Map<String, Object> row, Column column) {
    return row.get(column.key()) instanceof Number value ? value.doubleValue() : Double.NaN;
  }

  private static String text(Map<String, Object> row, Column column) {
    Object cell = row.getOrDefault(column.key(), "-");
    return cell instanceof Number value
        ? ReportNumbers.figure(value.doubleValue(), column.decimals())
        : cell.toString();
  }
}
