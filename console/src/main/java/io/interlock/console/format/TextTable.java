package io.interlock.console.format;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** Columns for a terminal. A column that holds only figures is aligned to the right. */
public final class TextTable {
  private static final Pattern CONTROL = Pattern.compile("\\p{Cc}");
  private static final Pattern FIGURE = Pattern.compile("(-?[\\d,.]+ ?[%a-z]{0,2})?|-");

  private final List<List<String>> rows = new ArrayList<>();

  public TextTable(String... headings) {
    rows.add(List.of(headings));
  }

  /** A number with thousands separators and this many decimals, in any locale. */
  public static String figure(double value, int decimals) {
    return String.format(Locale.ROOT, "%,." + decimals + "f", value);
  }

  public static String percent(double fraction) {
    return figure(100 * fraction, 1) + "%";
  }

  /** The text with control characters replaced, so that a name cannot steer the terminal. */
  public static String printable(String text) {
    return CONTROL.matcher(text).replaceAll("\uFFFD");
  }

  public void add(Object... cells) {
    rows.add(Arrays.stream(cells).map(cell -> printable(cell.toString())).toList());
  }

  public void print(PrintWriter out) {
    int columns = rows.get(0).size();
    int[] widths = new int[columns];
    boolean[] holdsText = new boolean[columns];
    for (int row = 0; row < rows.size(); row++) {
      for (int column = 0; column < columns; column++) {
        String cell = rows.get(row).get(column);
        widths[column] = Math.max(widths[column], cell.length());
        holdsText[column] |= row > 0 && !FIGURE.matcher(cell).matches();
      }
    }
    for (List<String> row : rows) {
      StringBuilder line = new StringBuilder();
      for (int column = 0; column < columns; column++) {
        String cell = row.get(column);
        String padding = " ".repeat(widths[column] - cell.length());
        line.append(holdsText[column] ? cell + padding : padding + cell).append("  ");
      }
      out.println(line.toString().stripTrailing());
    }
  }
}
