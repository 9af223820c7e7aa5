package io.interlock.app.policy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.CommandResult;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CompileMulticastCommandTest {
  /** Cameras at A and B, a trunk from C by M to N, and access points at D and E. */
  private static final String TOPOLOGY =
      """
      {"switches": [{"id": "A"}, {"id": "B"}, {"id": "C"}, {"id": "M"}, {"id": "N"},
                    {"id": "D"}, {"id": "E", "subscriptionCapacity": 1}, {"id": "X"}, {"id": "Ö"}],
       "links": [{"from": "A", "to": "C", "capacity": 1}, {"from": "B", "to": "C", "capacity": 1},
                 {"from": "C", "to": "M", "capacity": 1}, {"from": "M", "to": "N", "capacity": 1},
                 {"from": "N", "to": "D", "capacity": 1}, {"from": "N", "to": "E", "capacity": 1}]}
      """;

  @TempDir private Path folder;

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "1 to 1,           AD,        5,  5",
    "N to 1,           AD AE,     6,  6",
    "1 to N,           AD BD,     7,  10",
    "N to N,           AD AE BD,  11, 11",
    "on the way,       AD AM,     5,  5",
    "at the source,    AA,        1,  1"
  })
  void eachSubscribedPlaceGetsOneCopy(String pattern, String pairs, int rules, int baseline)
      throws IOException {
    JsonNode result = multicast(pairs.split(" ", -1)).json();

    assertThat(deliveries(result)).containsExactly(pairs.split(" ", -1));
    assertThat(result.get("rules").asInt()).isEqualTo(rules);
    assertThat(result.get("baselineRules").asInt()).isEqualTo(baseline);
  }

  @Test
  void aFullTableRefusesTheNewSubscriptionAndKeepsTheOld() throws IOException {
    JsonNode result = multicast("AE", "BE", "AE").json();

    assertThat(deliveries(result)).containsExactly("AE");
    assertThat(result.get("refused"))
        .map(refusal -> refusal.get("reason").asText())
        .containsExactly("the subscription table of E is full at 1 rules");
  }

  @Test
  void aPlaceThatCannotBeReachedIsNoticed() throws IOException {
    CommandResult run = multicast("AX", "AD");

    assertThat(deliveries(run.json())).containsExactly("AD");
    assertThat(run.err()).contains("no path leads from A to X");
  }

  @ParameterizedTest
  @CsvSource({"UTF-8, true", "UTF-16LE, true", "UTF-16BE, true", "UTF-16LE, false"})
  void readsSubscriptionsAsWindowsSavesThem(Charset charset, boolean marked) throws IOException {
    String text = "{'subscriptions': [\r\n{'id': 'v', 'source': 'A', 'at': 'D'}\r\n]}\r\n";

    CommandResult run = multicast((marked ? "\uFEFF" : "") + text, charset);

    assertThat(deliveries(run.json())).containsExactly("AD");
  }

  @Test
  void findsSwitchesWhateverTheCaseOrCompositionOfTheirNames() throws IOException {
    String text = "{'subscriptions': [{'source': 'a', 'at': 'O\u0308', 'destination': 'ö '}]}";

    CommandResult run = multicast(text, StandardCharsets.UTF_8);

    assertThat(run.err()).contains("no path leads from A to Ö");
  }

  @Test
  void anUnknownSwitchNamesItsEntry() throws IOException {
    CommandResult run = multicast("AD", "AZ");

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("subscriptions[1]", "unknown access point \"Z\"");
  }

  @Test
  void sharingSparesRulesAndPredictionSparesRequestsAndGaps() {
    JsonNode result =
        CommandResult.of("bench", "multicast", "--subscribers", 30, "--side", 5, "--json").json();
    JsonNode drives = result.get("handovers");
    JsonNode manyCameras = result.get("rules").get(3);

    assertThat(manyCameras.get("saved").asDouble())
        .isPositive()
        .isLessThan(manyCameras.get("savedAsSdivCounts").asDouble());
    assertThat(drives.get(0).get("interrupted").asInt()).isPositive();
    assertThat(drives.get(1).get("interrupted").asInt()).isZero();
    assertThat(drives.get(1).get("requests").asInt())
        .isLessThan(drives.get(0).get("requests").asInt());
  }

  private static List<String> deliveries(JsonNode result) {
    return result
        .get("deliveries")
        .valueStream()
        .map(copy -> copy.get("source").asText() + copy.get("at").asText())
        .toList();
  }

  private CommandResult multicast(String... pairs) throws IOException {
    String entries =
        Arrays.stream(pairs)
            .map(p -> "{'id': 'v', 'source': '%c', 'at': '%c'}".formatted(p.charAt(0), p.charAt(1)))
            .collect(Collectors.joining(",", "{'subscriptions': [", "]}"));
    return multicast(entries, StandardCharsets.UTF_8);
  }

  private CommandResult multicast(String entries, Charset charset) throws IOException {
    return CommandResult.of(
        "multicast",
        "--json",
        "--topology",
        Files.writeString(folder.resolve("topology.json"), TOPOLOGY),
        "--subscriptions",
        Files.writeString(folder.resolve("cars.json"), entries.replace('\'', '"'), charset));
  }
}
