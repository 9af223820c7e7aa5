package io.interlock.app.policy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.CommandResult;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PlanTcamWritesCommandTest {
  private static final String WEB = "@10.0.0.0/8 0.0.0.0/0 0 : 65535 80 : 80 0x06/0xFF\n";
  private static final String HOST = "@10.1.1.1/32 0.0.0.0/0 0 : 65535 0 : 65535 0x00/0x00\n";
  private static final String REST = "@0.0.0.0/0 0.0.0.0/0 0 : 65535 0 : 65535 0x00/0x00\n";

  @TempDir private Path folder;

  @Test
  void theNewRuleIsInBeforeTheOneThatItOverlapsGoes() throws IOException {
    JsonNode batch = tcam(WEB + REST, "# new\n" + HOST + REST).json();

    assertThat(batch.get("operations"))
        .map(op -> op.get("kind").asText() + " " + op.get("file").asText() + " " + op.get("line"))
        .containsExactly(
            "insert target 3", "delete installed 2", "insert target 2", "delete installed 1");
    assertThat(batch.get("writes").asInt()).isEqualTo(2);
  }

  @Test
  void flagsAndRepeatsAreNoticed() throws IOException {
    CommandResult run = tcam("", WEB + WEB.strip() + " 0x1000/0x1000\n");

    assertThat(run.json().get("operations")).hasSize(1);
    assertThat(run.err())
        .contains("flags column", "repeat an earlier match: 1, the first on line 2");
  }

  @ParameterizedTest
  @CsvSource({"UTF-8, true", "UTF-16LE, true", "UTF-16BE, true", "UTF-16LE, false"})
  void readsAListAsWindowsSavesIt(Charset charset, boolean marked) throws IOException {
    String text = (marked ? "\uFEFF" : "") + (WEB + REST).replace("\n", "\r\n");
    Path plain = Files.writeString(folder.resolve("plain"), WEB + REST);
    Path saved = Files.writeString(folder.resolve("saved"), text, charset);

    JsonNode batch =
        CommandResult.of("tcam", "--json", "--installed", saved, "--target", plain).json();

    assertThat(batch.get("installed")).map(rule -> rule.get("line").asInt()).containsExactly(1, 2);
    assertThat(batch.get("operations")).isEmpty();
  }

  @Test
  void aMalformedRuleNamesItsFileAndLine() throws IOException {
    CommandResult run = tcam(WEB, WEB + "@10.0.0.0/33 0.0.0.0/0 0 : 1 0 : 1 0x06/0xFF");

    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("target: line 2: \"10.0.0.0/33\"");
  }

  @Test
  void theBenchmarkComparesEveryMethodAndPlots() throws IOException {
    StringBuilder rules = new StringBuilder();
    IntStream.range(0, 100).forEach(n -> rules.append(WEB.replace("10.0.0.0", n + ".0.0.0")));
    Path file = Files.writeString(folder.resolve("list"), rules + REST);

    CommandResult run = CommandResult.of("bench", "tcam", file, "--plots", folder);

    assertThat(run.out()).contains("Hitless", "Deleting first", "brus-rm", "9:1");
    assertThat(folder.resolve("tcam-hitless.svg")).content().contains("brus-mm");
  }

  private CommandResult tcam(String installed, String target) throws IOException {
    return CommandResult.of(
        "tcam",
        "--json",
        "--installed",
        Files.writeString(folder.resolve("installed"), installed),
        "--target",
        Files.writeString(folder.resolve("target"), target));
  }
}
