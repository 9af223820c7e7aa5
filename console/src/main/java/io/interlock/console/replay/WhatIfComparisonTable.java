package io.interlock.console.replay;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.interlock.console.format.TextTable;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;

/**
 * A table of recorded figures beside those that another algorithm or scheduler would have given.
 */
final class WhatIfComparisonTable {
  /** A figure's name in JSON, its heading for people, and its decimals there. */
  record Figure(String field, String heading, int decimals) {}

  private record Row(String network, long number, List<Double> recorded, List<Double> other) {}

  private final String unit;
  private final String otherName;
  private final List<Figure> figures;
  private final List<Row> rows = new ArrayList<>();

  /** The unit is what a row is about, such as "interval". */
  WhatIfComparisonTable(String unit, String otherName, Figure... figures) {
    this.unit = unit;
    this.otherName = otherName;
    this.figures = List.of(figures);
  }

  /** A figure that could not be had is NaN. */
  void add(String network, long number, List<Double> recorded, List<Double> other) {
    rows.add(new Row(network, number, recorded, other));
  }

  ArrayNode json() {
    ArrayNode json = JsonNodeFactory.instance.arrayNode();
    for (Row row : rows) {
      ObjectNode line = json.addObject().put("network", row.network()).put(unit, row.number());
      fill(line.putObject("recorded"), row.recorded());
      fill(line.putObject("other"), row.other());
    }
    return json;
  }

  void print(PrintWriter out) {
    List<String> headings = new ArrayList<>(List.of("network", unit));
    figures.forEach(figure -> headings.addAll(List.of(figure.heading(), "with " + otherName)));
    TextTable table = new TextTable(headings.toArray(String[]::new));
    for (Row row : rows) {
      List<Object> cells = new ArrayList<>(List.of(row.network(), row.number()));
      for (int figure = 0; figure < figures.size(); figure++) {
        for (double value : List.of(row.recorded().get(figure), row.other().get(figure))) {
          cells.add(
              Double.isNaN(value) ? "-" : TextTable.figure(value, figures.get(figure).decimals()));
        }
      }
      table.add(cells.toArray());
    }
    table.print(out);
  }

  private void fill(ObjectNode json, List<Double> values) {
    for (int figure = 0; figure < values.size(); figure++) {
      if (!Double.isNaN(values.get(figure))) {
        json.put(figures.get(figure).field(), values.get(figure));
      }
    }
  }
}
