package io.interlock.app.plan;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.CommandResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class InspectFilesCommandTest {
  @TempDir Path folder;
  private Path links;
  private Path series;

  @BeforeEach
  void save() throws IOException {
    links =
        Files.writeString(folder.resolve("links"), "from,to,capacity,metric\nA,B,1G,5\nB,A,,7\n");
    series =
        Files.writeString(
            folder.resolve("series"),
            "time,src,dst,mbps,weight\n01/02/2024,A,B,1,1\n01/02/2024,A,B,2,3\n01/03/2024,B,A,4,1\n");
  }

  @Test
  void printsJsonThatReadsAgainAsTheSameTopologyAndDemands() throws IOException {
    CommandResult first = inspect("--at=2024-02-01");
    Path saved = Files.writeString(folder.resolve("saved"), first.out());
    CommandResult again =
        CommandResult.of("inspect", "--topology", saved, "--demands", saved, "--json");

    assertThat(first.json().at("/links/1/capacity").asDouble()).isEqualTo(1400);
    assertThat(first.json().at("/flows/0/apps")).hasSize(2);
    assertThat(again.json()).isEqualTo(first.json());
    assertThat(again.err()).isEmpty();
  }

  @Test
  void takesTheIntervalThatIsAskedFor() {
    JsonNode flow = inspect("--at=01/03/2024").json().at("/flows/0");

    assertThat(flow.get("id").asText()).isEqualTo("B>A");
    assertThat(flow.get("demand").asDouble()).isEqualTo(40);
    assertThat(inspect("--at=2024-05-05").err())
        .contains("its first starts at 2024-02-01T00:00:00Z");
  }

  @Test
  void sumsUpForPeople() {
    assertThat(CommandResult.of("inspect", "--topology", links, "--default-capacity=1").out())
        .contains("2 switches and 2 directed links, of 2,002.0 Mbit/s in all");
  }

  @Test
  void endsWithOneLineAndStatusTwoOnBadInput() {
    CommandResult refused = CommandResult.of("inspect", "--topology", links);

    assertThat(refused.status()).isEqualTo(2);
    assertThat(refused.err()).hasLineCount(1).contains(links + ": line 3", "--default-capacity");
  }

  private CommandResult inspect(String flag) {
    return CommandResult.of(
        "inspect",
        "--topology=" + links,
        "--demands=" + series,
        "--default-capacity=400 Mbps",
        "--date-order=dmy",
        "--scale=10",
        "--json",
        flag);
  }
}
