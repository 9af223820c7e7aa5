package io.interlock.app.plan;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.CommandResult;
import io.interlock.app.PublicDataSetFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlanRoutesCommandTest {
  private static final String TRIANGLE =
      """
      {"switches": [{"id": "A"}, {"id": "B"}, {"id": "C"}, {"id": "island"}],
       "links": [{"from": "A", "to": "B", "capacity": 10}, {"from": "A", "to": "C", "capacity": 10},
                 {"from": "C", "to": "B", "capacity": 10}],
       "flows": [{"id": "f", "src": "A", "dst": "B",
                  "apps": [{"weight": 3, "demand": 30}, {"weight": 1, "demand": 30}]},
                 {"id": "lost", "src": "A", "dst": "island", "demand": 1}]}
      """;

  @TempDir private Path folder;
  private Path triangle;

  @BeforeEach
  void writeTheNetwork() throws IOException {
    triangle = Files.writeString(folder.resolve("triangle.json"), TRIANGLE);
  }

  @Test
  void printsARoutingWithFairSharesAndReportsWhatHasNoPath() {
    CommandResult plan = plan("--json");

    JsonNode flow = plan.json().get("flows").get(0);
    assertThat(flow.get("paths")).hasSize(2);
    assertThat(flow.get("fairShare").asDouble()).isEqualTo(5);
    assertThat(flow.get("appRates").toString()).isEqualTo("[15.0,5.0]");
    assertThat(plan.json().get("unrouted").toString()).isEqualTo("[\"lost\"]");
    assertThat(plan.err()).contains("no path", "lost");
  }

  @Test
  void printsTablesForPeople() {
    assertThat(plan().out()).contains("A > C > B", "b4 carries 20.0 of 61.0 Mbit/s");
  }

  @ParameterizedTest
  @CsvSource({"--fail-link A C", "--fail-switch C", "--drain-link B C", "--drain-switch C"})
  void plansAroundWhatIsFailedOrDrained(String flags) {
    assertThat(plan((Object[]) (flags + " --json").split(" ", -1)).json().get("carried").asDouble())
        .isEqualTo(10);
  }

  @Test
  void saysWhichUnroutedFlowsTheFallbackWouldCarry() throws IOException {
    Files.writeString(
        triangle,
        """
        {"switches": [{"id": "A"}, {"id": "B", "ruleCapacity": 0}, {"id": "island"}],
         "links": [{"from": "A", "to": "B", "capacity": 10}],
         "flows": [{"id": "f", "src": "A", "dst": "B", "demand": 4},
                   {"id": "lost", "src": "A", "dst": "island", "demand": 1}]}
        """);

    JsonNode json = plan("--json").json();

    assertThat(json.get("unrouted").toString()).isEqualTo("[\"f\",\"lost\"]");
    assertThat(json.get("onFallback").toString()).isEqualTo("[\"f\"]");
    assertThat(json.get("maxUtilization").asDouble()).isEqualTo(0.4);
    assertThat(plan().out())
        .contains("A > B (fallback)", "the fallback carries another 4.0 Mbit/s");
  }

  @Test
  void sweepsEverySingleLinkFailure() {
    JsonNode failures = plan("--fail-each-link", "--json").json().get("failures");

    assertThat(failures).hasSize(3).allMatch(failure -> failure.get("lost").asDouble() == 51);
  }

  @ParameterizedTest
  @CsvSource({
    "--quantum 0.3, quantum 0.3 does not divide 1",
    "--quantum NaN, quantum NaN",
    "--paths -1, paths -1",
    "--algorithm best, 'best'",
    "--budget soon, --budget",
    "--headroom 1, headroom 1.0",
    "--fail-link A island, no link between 'A' and 'island'",
    "--drain-switch Z, no switch 'Z'"
  })
  void refusesABadFlagByName(String flags, String message) {
    CommandResult plan = plan((Object[]) flags.split(" ", -1));

    assertThat(plan.status()).isEqualTo(2);
    assertThat(plan.err()).contains(message).hasLineCount(1);
  }

  @ParameterizedTest
  @CsvSource({"f, A, Z, Z", "f, A, C, flow 'f' runs from 'A' to 'C'"})
  void refusesARoutingThatDoesNotMatch(String id, String src, String dst, String message)
      throws IOException {
    Path from =
        Files.writeString(
            folder.resolve("from.json"),
            "{\"flows\": [{\"id\": \"%s\", \"src\": \"%s\", \"dst\": \"%s\", \"paths\": []}]}"
                .formatted(id, src, dst));

    CommandResult plan = plan("--from", from);

    assertThat(plan.status()).isEqualTo(2);
    assertThat(plan.err()).contains("from.json", message);
  }

  @Test
  void generatesFilesThatLoadShortestPathsAsStated() {
    Path out = folder.resolve("trial");
    CommandResult.of(
            "generate", "--switches", 8, "--load", 1.5, "--intervals", 3, "--out", out, "--json")
        .json();

    JsonNode plan =
        CommandResult.of(
                "plan",
                "--topology",
                out.resolve("topology.json"),
                "--demands",
                out.resolve("demands.csv"),
                "--algorithm",
                "ospf",
                "--json")
            .json();

    assertThat(plan.get("flows")).hasSize(56);
    assertThat(plan.get("maxUtilization").asDouble()).isBetween(1.499999, 1.500001);
  }

  @Test
  void benchmarksAndPlotsEveryPart() throws IOException {
    Path plots = folder.resolve("plots");

    JsonNode bench =
        CommandResult.of(
                "bench",
                "te",
                "--topology",
                triangle,
                "--demands",
                triangle,
                "--flows",
                40,
                "--repeats",
                1,
                "--plots",
                plots,
                "--json")
            .json();

    assertThat(bench.get("algorithms").get(0).get("maxUtilization").asDouble())
        .isBetween(2.999, 3.001);
    assertThat(bench.get("dsrsu-100-flows")).hasSize(20).allMatch(row -> row.has("updateMs"));
    try (Stream<Path> files = Files.list(plots)) {
      assertThat(files).hasSize(17);
    }
  }

  @Test
  void shortensTheDsrsuExperimentWithoutShrinkingIt() {
    JsonNode bench =
        CommandResult.of(
                "bench",
                "te",
                "--only",
                "dsrsu,deadline,lambda",
                "--flows",
                400,
                "--points",
                1,
                "--plots",
                folder,
                "--json")
            .json();

    JsonNode rows = bench.get("dsrsu-100-flows");
    assertThat(rows).hasSize(5).allMatch(row -> row.get("flows").asInt() == 400);
    assertThat(rows.get(0).get("maxUtilization").asDouble()).isBetween(0.999999, 1.000001);
    assertThat(rows.get(1).get("algorithm").asText()).isEqualTo("emcf");
    assertThat(rows.get(1).get("updateMs").asDouble()).isPositive();
    assertThat(bench.get("dsrsu-100-deadlineMs"))
        .hasSize(3)
        .allMatch(row -> row.get("updateMs").asDouble() <= 250);
    assertThat(bench.get("dsrsu-100-lambda")).hasSize(1);
  }

  @Test
  void benchmarksTrafficOfWhichNoneHasAPath() throws IOException {
    Path cutOff =
        Files.writeString(
            folder.resolve("cut-off.json"),
            TRIANGLE.replace("\"dst\": \"B\"", "\"dst\": \"island\""));

    JsonNode bench =
        CommandResult.of(
                "bench",
                "te",
                "--only",
                "algorithms,splits,growth,stability",
                "--topology",
                cutOff,
                "--demands",
                cutOff,
                "--plots",
                folder,
                "--json")
            .json();

    assertThat(bench.get("growth")).isEmpty();
    assertThat(bench.get("algorithms"))
        .isNotEmpty()
        .allMatch(row -> row.get("carriedPercent").asDouble() == 0);
  }

  /** The optima are those of the exact LP. */
  @ParameterizedTest
  @CsvSource({
    "Geant2012.graph, Geant2012.0000.demands, 0.899994",
    "rf1755_real_hard.graph, rf1755_real_hard.demands, 0.760689"
  })
  void minMluComesWithinAPercentOfTheOptimumOnPublicNetworks(
      String graph, String demands, double optimum) {
    JsonNode plan =
        CommandResult.of(
                "plan",
                "--topology",
                PublicDataSetFiles.file("repetita/" + graph),
                "--demands",
                PublicDataSetFiles.file("repetita/" + demands),
                "--algorithm",
                "min-mlu",
                "--json")
            .json();

    assertThat(plan.get("maxUtilization").asDouble() / optimum).isBetween(0.99999, 1.01);
  }

  private CommandResult plan(Object... flags) {
    return CommandResult.of(
        Stream.concat(
                Stream.of("plan", "--topology", triangle, "--demands", triangle), Stream.of(flags))
            .toArray());
  }
}
