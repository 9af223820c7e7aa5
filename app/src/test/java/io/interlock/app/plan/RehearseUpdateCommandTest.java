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

class RehearseUpdateCommandTest {
  @TempDir private Path folder;

  @BeforeEach
  void writeATriangle() throws IOException {
    Files.writeString(
        folder.resolve("topology.json"),
        """
        {"switches": [{"id": "A"}, {"id": "B"}, {"id": "C"}, {"id": "D", "ruleCapacity": 0}],
         "links": [{"from": "A", "to": "B", "capacity": 10}, {"from": "A", "to": "C", "capacity": 10},
                   {"from": "C", "to": "B", "capacity": 10}, {"from": "A", "to": "D", "capacity": 10},
                   {"from": "D", "to": "B", "capacity": 10}]}
        """);
    route("source.json", "A", "B");
    route("target.json", "A", "C", "B");
  }

  @Test
  void buildsThenWeighsThenRemovesAndTracesEachStep() throws IOException {
    JsonNode result = update("--json", "--trace", folder.resolve("trace")).json();

    assertThat(result.get("updateMs").asDouble()).isEqualTo(17);
    assertThat(result.get("operations").asInt()).isEqualTo(4);
    assertThat(result.get("violations")).hasSize(5).allMatch(count -> count.asInt() == 0);
    assertThat(Files.readAllLines(folder.resolve("trace")))
        .hasSize(8)
        .anyMatch(
            line ->
                line.matches(
                    "\\{\"atMs\":5.0,\"event\":\"send\",\"op\":3,\"switch\":\"A\",\"kind\":\"set-weights\".*\"rate\":5.0.*"))
        .endsWith("{\"atMs\":17.0,\"event\":\"ack\",\"op\":4}");
  }

  @Test
  void addsADrainAndAChannelDelayWhenAsked() {
    JsonNode result = update("--json", "--drain", "50ms", "--channel-delay", "2ms").json();

    assertThat(result.get("updateMs").asDouble()).isEqualTo(17 + 50 + 3 * 4);
  }

  @Test
  void explainsWhatEachOperationWaitsForAndDrawsNamesAsText() throws IOException {
    CommandResult run = update("--explain", "6ms", "--dot", folder.resolve("graph.dot"));

    assertThat(run.out()).containsPattern("set-weights f\"<b> on A +the acknowledgement of A");
    assertThat(run.out()).containsPattern("delete-tunnel A>B on B +step \\d+ \\(set-weights");
    assertThat(folder.resolve("graph.dot"))
        .content()
        .startsWith("digraph")
        .contains("label=\"set-weights f\\\"<b> on A\"");
  }

  @Test
  void movesOffALinkThatTheTopologyNoLongerHas() throws IOException {
    Path topology = folder.resolve("topology.json");
    Files.writeString(
        topology,
        Files.readString(topology)
            .replace("{\"from\": \"A\", \"to\": \"B\", \"capacity\": 10},", ""));

    assertThat(update("--json").json().get("updateMs").asDouble()).isEqualTo(17);
  }

  @ParameterizedTest
  @CsvSource({"A D B, the table of D has room for 0 entries", "A C D B, link C>D does not exist"})
  void refusesATargetThatCannotFitBeforeAnyOperation(String path, String reason)
      throws IOException {
    route("target.json", path.split(" "));

    CommandResult run = update("--trace", folder.resolve("trace"));

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains(reason).hasLineCount(1);
    assertThat(folder.resolve("trace")).doesNotExist();
  }

  @ParameterizedTest
  @CsvSource({
    "--scheduler, quick, is not one of dionysus",
    "--quantum, 2, from 0 to 1",
    "--max-limited, -1, negative"
  })
  void namesABadFlag(String flag, String value, String complaint) {
    CommandResult run = update(flag, value);

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains(complaint);
  }

  @ParameterizedTest
  @CsvSource({
    "two-orders, topology, 2, 0",
    "two-orders, topology-s4-slow, 3, 0",
    "two-orders, topology-s2-slow, 4, 0",
    "avoidable-deadlock, topology, 3, 0",
    "full-swap, topology, 3, 1",
    "interval-30, topology, 543, 0",
    "tight-30-1, topology, 163, 0"
  })
  void givesTheWorkedAnswers(String name, String topology, double updateMs, int limited) {
    Path files = PublicDataSetFiles.workedCase(name);

    JsonNode result = updateFrom(files, topology + ".json", "--json").json();

    assertThat(result.get("updateMs").asDouble()).isEqualTo(updateMs);
    assertThat(result.get("rateLimitedFlows").asInt()).isEqualTo(limited);
    assertThat(result.get("violations")).allMatch(count -> count.asInt() == 0);
  }

  @Test
  void theBenchmarkRacesEverySchedulerAndPlotsThem() {
    JsonNode result =
        CommandResult.of(
                "bench",
                "update",
                "--only",
                "failure,scale",
                "--trials",
                1,
                "--operations",
                1000,
                "--plots",
                folder,
                "--json")
            .json();

    assertThat(result.get("schedulers")).hasSize(10);
    assertThat(result.get("againstSwan").get(0).get("p50Percent").asDouble()).isPositive();
    assertThat(result.get("scale")).hasSize(2);
    assertThat(folder.resolve("update-schedulers.svg")).content().contains("dionysus", "swan");
  }

  private CommandResult update(Object... flags) {
    return updateFrom(folder, "topology.json", flags);
  }

  private static CommandResult updateFrom(Path files, String topology, Object... flags) {
    Stream<Object> inputs =
        Stream.of(
            "update",
            "--topology",
            files.resolve(topology),
            "--from",
            files.resolve("source.json"),
            "--to",
            files.resolve("target.json"));
    return CommandResult.of(Stream.concat(inputs, Stream.of(flags)).toArray());
  }

  private void route(String file, String... nodes) throws IOException {
    Files.writeString(
        folder.resolve(file),
        """
        {"flows": [{"id": "f\\"<b>", "src": "A", "dst": "B", "paths": [{"nodes": ["%s"], "rate": 5}]}]}
        """
            .formatted(String.join("\", \"", nodes)));
  }
}
