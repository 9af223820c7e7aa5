package io.interlock.ingest.files;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.interlock.ingest.model.InputLimits;
import io.interlock.ingest.text.TextFileDecoder;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalDouble;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InputFileErrorsTest {
  @TempDir Path folder;
  private SampleInputFiles samples;

  @BeforeEach
  void open() {
    samples = new SampleInputFiles(folder);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          10000 | -1 | line 3, links[0]: capacity is negative (-1.0)
          10000 | NaN | line 3, links[0].capacity: "NaN" is not a finite number
          10000 | 1e999 | line 3, links[0].capacity: "Infinity" is not a finite number
          10000 | [] | line 3, links[0].capacity: expected text, but found a list
          400 Mbps | 400 ms | line 4, links[1].capacity: "400 ms" is not a rate
          "to": "Bern" | "to": "Basel" | line 3, links[0]: unknown switch "Basel"
          {"id": "Genève"} | {"id": "Bern"} | line 2, switches[2]: there is already a switch "Bern"
          {"id": "Genève"} | {} | line 2, switches[2].id: a value is required
          "edgePort": 2 | "dpid": "0x01" | line 2, switches[1]: dpid 0000000000000001 is already used
          "dpid": "1" | "edgePort": 1 | line 3, links[0]: port 1 of Zürich is already used by its hosts
          /24 | /33 | line 1, switches[0]: "10.0.2.0/33" is not a prefix
          "latencyMs" | "capacity" | line 4, column
          "links": | "links" | line 3, column 10: malformed JSON
          """)
  void namesThePlaceAndCauseInATopology(String good, String bad, String message) {
    refuses(() -> samples.topology(SampleInputFiles.JSON.replace(good, bad)), message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          2.5 | -2.5 | line 3: demand is negative (-2.5)
          2.5 | inf | line 3, column "mbps": "inf" is not a rate
          2.5 | 2,5 | line 3: 5 cells, but the header has 4
          ,2.5 | , | line 3, column "mbps": a value is required
          Genève | Basel | line 3: unknown switch "Basel"
          Genève | "Genève | line 3: a quoted cell is not closed
          -03- | -13- | line 2, column "time": "2024-13-01T12:00:00Z" is not a time
          2024-03-01T12:00:00Z | 45352.503472 | line 2, column "time": 45352.503472 looks like
          mbps | bytes | line 1: expected JSON
          """)
  void namesThePlaceAndCauseInASeries(String good, String bad, String message) {
    refuses(() -> samples.demands(SampleInputFiles.DEMAND_CSV.replace(good, bad)), message);
  }

  @Test
  void refusesRepeatedFlowIdsAndPathsThatGoAstray() {
    Topology topology = samples.topology(SampleInputFiles.JSON);

    refuses(
        () -> samples.demands(SampleInputFiles.DEMAND_JSON.replace("Genève>Zürich", "Zürich>Bern")),
        "line 2, flows[1]: there is already a flow \"Zürich>Bern\"");
    refuses(
        () ->
            samples
                .files()
                .routing(
                    samples.save(SampleInputFiles.ROUTING.replace(", \"Genève\"]", "]")), topology),
        "line 1, flows[0].paths[0].nodes: the path does not lead from");
  }

  @Test
  void noticesThatAFileWasCutShort() {
    refuses(
        () -> samples.demands(SampleInputFiles.DEMAND_REPETITA.replace("DEMANDS 3", "DEMANDS 4")),
        "line 1: 4 DEMANDS are announced, but the file ends");
    refuses(
        () -> samples.topology(SampleInputFiles.GML.strip().replaceFirst("]$", "")),
        "line 2: the file ends");
    refuses(
        () -> samples.topology(SampleInputFiles.GRAPHML.replace("</graphml>", "")),
        "line 13: malformed XML");
  }

  @Test
  void readsNoEntityFromAnotherFile() throws IOException {
    Path other = Files.writeString(folder.resolve("other"), "Basel");
    Path dtd = Files.writeString(folder.resolve("dtd"), "<!ENTITY x \"Basel\">");
    String xml =
        SampleInputFiles.GRAPHML.replace("Bern", "&x;").replace("<graphml ", "DOCTYPE<graphml ");
    String inline = "<!DOCTYPE graphml [<!ENTITY x SYSTEM \"" + other.toUri() + "\">]>";
    String external = "<!DOCTYPE graphml SYSTEM \"" + dtd.toUri() + "\">";

    refuses(() -> samples.topology(xml.replace("DOCTYPE", inline)), "line 2: a DOCTYPE");
    refuses(() -> samples.topology(xml.replace("DOCTYPE", external)), "line 7: malformed XML");
  }

  @Test
  void refusesWhatIsPastALimit() throws IOException {
    refuses(() -> samples.topology("{\"a\": " + "[".repeat(100_000)), "line 1, column");
    refuses(() -> samples.topology("<a>".repeat(100_000)), "line 1: nested deeper");
    refuses(() -> samples.topology("graph [ ".repeat(100_000)), "line 1: nested deeper");
    String nodes =
        IntStream.rangeClosed(0, InputLimits.MAX_SWITCHES)
            .mapToObj(n -> "" + n)
            .collect(Collectors.joining(","));
    refuses(
        () -> samples.topology("{\"nodes\": [" + nodes + "]}"),
        "line 1, nodes[20000]: more than the limit of 20,000 switches");

    Path huge = samples.save("");
    try (RandomAccessFile sparse = new RandomAccessFile(huge.toFile(), "rw")) {
      sparse.setLength(TextFileDecoder.MAX_BYTES + 1L);
    }
    refuses(() -> samples.files().topology(huge, OptionalDouble.empty()), "the file is over");
  }

  @Test
  void saysWhatAFileIsWhenItIsNoInput() {
    refuses(
        () -> samples.files().topology(folder.resolve("input"), OptionalDouble.empty()), "no such");
    refuses(() -> samples.topology(" \n"), "the file is empty");
    refuses(() -> samples.topology("PK\3\4"), "this is a workbook");
    refuses(
        () -> samples.topology(SampleInputFiles.DEMAND_CSV),
        "line 2: rows with a time are demands");
  }

  private void refuses(ThrowingCallable reading, String message) {
    assertThatThrownBy(reading)
        .isInstanceOf(BadInputException.class)
        .hasMessageStartingWith(folder.resolve("input") + ": " + message);
  }
}
