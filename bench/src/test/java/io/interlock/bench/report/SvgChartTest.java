package io.interlock.bench.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.StringReader;
import java.nio.file.Path;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.w3c.dom.Document;
import org.w3c.dom.Element;
import org.xml.sax.InputSource;

class SvgChartTest {
  @Test
  void keepsNamesAsText() throws Exception {
    String name = "<b>A&B's</b> 100%s";

    Document svg = parse(SvgChart.lines(name, name, name, 1, 2).series(name, 3, Double.NaN));

    assertThat(svg.getElementsByTagName("b").getLength()).isZero();
    assertThat(svg.getElementsByTagName("title").item(0).getTextContent()).isEqualTo(name);
  }

  @Test
  void drawsBarsInProportionToTheirValues() throws Exception {
    Document svg = parse(SvgChart.bars("t", "y", List.of("a", "b")).series("s", 10, 30));

    assertThat(height(svg, 2) / height(svg, 1)).isCloseTo(3, within(0.01));
  }

  @Test
  void writesAChartWithNothingToShowIntoANewFolder(@TempDir Path folder) {
    Path file = folder.resolve("plots/empty.svg");

    SvgChart.lines("t", "x", "y", 5).series("s", 0).logarithmic().write(file);

    assertThat(file).content().startsWith("<svg").doesNotContain("NaN", "Infinity");
  }

  private static double height(Document svg, int box) {
    return Double.parseDouble(
        ((Element) svg.getElementsByTagName("rect").item(box)).getAttribute("height"));
  }

  private static Document parse(SvgChart plot) throws Exception {
    return DocumentBuilderFactory.newInstance()
        .newDocumentBuilder()
        .parse(new InputSource(new StringReader(plot.svg())));
  }
}
