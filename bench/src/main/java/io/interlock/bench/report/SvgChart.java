package io.interlock.bench.report;

import io.interlock.schemas.CommandFailedException;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.function.DoubleUnaryOperator;
import java.util.regex.Pattern;

/** A line or bar chart, as an SVG file that needs nothing else. A value of NaN is left out. */
public final class SvgChart {
  private static final int WIDTH = 760;
  private static final int HEIGHT = 420;
  private static final int LEFT = 80;
  private static final int RIGHT = 590;
  private static final int TOP = 44;
  private static final int BOTTOM = 350;

  /** Okabe and Ito's colours, which colour-blind readers can tell apart. */
  private static final List<String> COLOURS =
      List.of(
          "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999");

  private static final Pattern CONTROL_CHARACTER = Pattern.compile("\\p{Cc}");

  private record Series(String name, List<Double> values) {}

  private final String title;
  private final String xLabel;
  private final String yLabel;
  private final List<Double> xs;
  private final List<String> categories;
  private final List<Series> series = new ArrayList<>();
  private boolean logarithmic;

  private SvgChart(
      String title, String xLabel, String yLabel, List<Double> xs, List<String> categories) {
    this.title = title;
    this.xLabel = xLabel;
    this.yLabel = yLabel;
    this.xs = xs;
    this.categories = categories;
  }

  /** A chart whose series each have one value for each of these places on the x axis. */
  public static SvgChart lines(String title, String xLabel, String yLabel, double... xs) {
    return new SvgChart(title, xLabel, yLabel, Arrays.stream(xs).boxed().toList(), List.of());
  }

  /** A chart whose series each have one bar in each of these categories. */
  public static SvgChart bars(String title, String yLabel, List<String> categories) {
    return new SvgChart(title, "", yLabel, List.of(), categories);
  }

  public SvgChart series(String name, double... values) {
    if (values.length != xs.size() + categories.size()) {
      throw new IllegalArgumentException(name + " has " + values.length + " values");
    }
    series.add(new Series(name, Arrays.stream(values).boxed().toList()));
    return this;
  }

  /** Gives the y axis a logarithmic scale, which leaves out values that are not positive. */
  public SvgChart logarithmic() {
    logarithmic = true;
    return this;
  }

  /** Writes the chart, making the file's folder if need be. */
  public void write(Path file) {
    try {
      Files.createDirectories(file.toAbsolutePath().resolveSibling(""));
      Files.writeString(file, svg());
    } catch (IOException e) {
      throw new CommandFailedException("cannot write " + file + ": " + e, e);
    }
  }

  public String svg() {
    StringBuilder svg = new StringBuilder();
    svg.append(
        tag(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %s %s' font-family='sans-serif' font-size='12'>",
            WIDTH, HEIGHT));
    svg.append(tag("<title>%s</title><rect width='100%%' height='100%%' fill='white'/>", title));
    svg.append(tag("<text x='%s' y='24' font-size='15' font-weight='bold'>%s</text>", LEFT, title));
    svg.append(centred((LEFT + RIGHT) / 2.0, BOTTOM + 44, xLabel));
    svg.append(
        tag(
            "<text transform='translate(18 %s) rotate(-90)' text-anchor='middle'>%s</text>",
            (TOP + BOTTOM) / 2, yLabel));
    DoubleUnaryOperator y = drawYAxis(svg);
    if (categories.isEmpty()) {
      drawLines(svg, y);
    } else {
      drawBars(svg, y);
    }
    for (int index = 0; index < series.size(); index++) {
      int top = TOP + 20 * index;
      svg.append(box(RIGHT + 16, top, 12, 12, index));
      svg.append(
          tag("<text x='%s' y='%s'>%s</text>", RIGHT + 34, top + 10, series.get(index).name()));
    }
    return svg.append("</svg>\n").toString();
  }

  private DoubleUnaryOperator drawYAxis(StringBuilder svg) {
    DoubleSummaryStatistics range =
        series.stream()
            .flatMap(s -> s.values().stream())
            .filter(this::isShown)
            .mapToDouble(v -> v)
            .summaryStatistics();
    double least = range.getCount() == 0 ? 1 : range.getMin();
    double most = range.getCount() == 0 ? 1 : range.getMax();
    double[] ticks = logarithmic ? decades(least, most) : ticks(Math.min(0, least), most);
    DoubleUnaryOperator warp = logarithmic ? Math::log10 : value -> value;
    DoubleUnaryOperator y = scale(ticks, warp, BOTTOM, TOP);
    for (double tick : ticks) {
      double at = y.applyAsDouble(tick);
      svg.append(tag("<path d='M%s %sH%s' stroke='#ddd'/>", LEFT, at, RIGHT));
      svg.append(
          tag("<text x='%s' y='%s' text-anchor='end'>%s</text>", LEFT - 6, at + 4, label(tick)));
    }
    return y;
  }

  private void drawLines(StringBuilder svg, DoubleUnaryOperator y) {
    double[] ticks =
        ticks(
            xs.stream().min(Double::compare).orElse(0.0),
            xs.stream().max(Double::compare).orElse(1.0));
    DoubleUnaryOperator x = scale(ticks, value -> value, LEFT, RIGHT);
    Arrays.stream(ticks)
        .forEach(tick -> svg.append(centred(x.applyAsDouble(tick), BOTTOM + 18, label(tick))));
    for (int index = 0; index < series.size(); index++) {
      StringBuilder points = new StringBuilder();
      for (int point = 0; point < xs.size(); point++) {
        double value = series.get(index).values().get(point);
        if (isShown(value)) {
          double across = x.applyAsDouble(xs.get(point));
          double down = y.applyAsDouble(value);
          points.append(String.format(Locale.ROOT, "%.1f,%.1f ", across, down));
          svg.append(box(across - 2.5, down - 2.5, 5, 5, index));
        }
      }
      svg.append(
          tag(
              "<polyline points='%s' fill='none' stroke='%s' stroke-width='2'/>",
              points, colour(index)));
    }
  }

  private void drawBars(StringBuilder svg, DoubleUnaryOperator y) {
    double slot = (double) (RIGHT - LEFT) / categories.size();
    double width = 0.8 * slot / series.size();
    double base = logarithmic ? BOTTOM : y.applyAsDouble(0);
    for (int category = 0; category < categories.size(); category++) {
      double left = LEFT + slot * category;
      // Alternate rows keep long names apart.
      int row = categories.size() > 5 ? category % 2 : 0;
      svg.append(centred(left + slot / 2, BOTTOM + 18 + 16 * row, categories.get(category)));
      for (int index = 0; index < series.size(); index++) {
        double value = series.get(index).values().get(category);
        if (isShown(value)) {
          double end = y.applyAsDouble(value);
          svg.append(
              box(
                  left + 0.1 * slot + width * index,
                  Math.min(end, base),
                  width,
                  Math.abs(base - end),
                  index));
        }
      }
    }
  }

  private boolean isShown(double value) {
    return Double.isFinite(value) && (!logarithmic || value > 0);
  }

  /** About five round numbers that span a range. */
  private static double[] ticks(double least, double most) {
    double rough = (most > least ? most - least : 1) / 5;
    double unit = Math.pow(10, Math.floor(Math.log10(rough)));
    double step = unit * (rough > 5 * unit ? 10 : rough > 2 * unit ? 5 : rough > unit ? 2 : 1);
    double first = Math.floor(least / step);
    double[] ticks = new double[(int) Math.max(1, Math.ceil(most / step) - first) + 1];
    Arrays.setAll(ticks, index -> (first + index) * step);
    return ticks;
  }

  /** Powers of ten that span a range. The lowest is below every value, so every bar has height. */
  private static double[] decades(double least, double most) {
    double first = Math.ceil(Math.log10(least)) - 1;
    double[] ticks = new double[(int) (Math.ceil(Math.log10(most)) - first) + 1];
    Arrays.setAll(ticks, index -> Math.pow(10, first + index));
    return ticks;
  }

  private static DoubleUnaryOperator scale(
      double[] ticks, DoubleUnaryOperator warp, double start, double end) {
    double low = warp.applyAsDouble(ticks[0]);
    double high = warp.applyAsDouble(ticks[ticks.length - 1]);
    return value -> start + (end - start) * (warp.applyAsDouble(value) - low) / (high - low);
  }

  private static String label(double tick) {
    return BigDecimal.valueOf(tick).round(new MathContext(6)).stripTrailingZeros().toPlainString();
  }

  private static String colour(int index) {
    return COLOURS.get(index % COLOURS.size());
  }

  private static String box(double x, double y, double width, double height, int index) {
    return tag(
        "<rect x='%s' y='%s' width='%s' height='%s' fill='%s'/>",
        x, y, width, height, colour(index));
  }

  private static String centred(double x, double y, String text) {
    return tag("<text x='%s' y='%s' text-anchor='middle'>%s</text>", x, y, text);
  }

  /** Fills a template. Every value is escaped here, so no name can become markup. */
  private static String tag(String template, Object... values) {
    return String.format(
            Locale.ROOT, template, Arrays.stream(values).map(SvgChart::escaped).toArray())
        + "\n";
  }

  private static String escaped(Object value) {
    String text =
        value instanceof Double number
            ? String.format(Locale.ROOT, "%.1f", number)
            : value.toString();
    return CONTROL_CHARACTER
        .matcher(text)
        .replaceAll("\uFFFD")
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("'", "&apos;");
  }
}
