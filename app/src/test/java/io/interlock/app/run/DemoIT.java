package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DemoIT {
  @TempDir Path folder;

  @Test
  void theUnpackedArchiveRunsTheDemoAndReplayCatchesAnAlteredRecord() throws Exception {
    Path data = folder.resolve("my data");
    JsonNode summary;
    try (ChildProcess demo =
        ChildProcess.script(unpack(), "demo", "--data-dir", data, "--exit-when-done", "--json")) {
      demo.awaitPrinted("interval 1/12");
      CommandResult second = CommandResult.of("demo", "--data-dir", data);
      assertThat(second.status()).isEqualTo(2);
      assertThat(second.err()).contains(data + " is in use");

      CommandResult done = demo.finish();
      summary = done.json();
      assertThat(done.err())
          .contains("synthetic", "Paris", "interval 12/12")
          .doesNotContain("ERROR");
    }
    assertThat(summary.get("intervals").asInt()).isEqualTo(12);
    assertThat(summary.at("/updates/completed").asInt()).isEqualTo(13);
    assertThat(summary.get("violations")).hasSize(5).allMatch(count -> count.asInt() == 0);
    assertThat(summary.get("flows")).hasSize(90);
    assertThat(summary.get("flows").toString()).doesNotContain("\"Paris\",\"Frankfurt\"");

    Path export = folder.resolve("demo.zip");
    JsonNode replay = CommandResult.assertReplays("--data-dir", data, "--export", export);
    assertThat(replay.get("records").asLong()).isGreaterThan(summary.get("operations").asLong());
    assertThat(CommandResult.assertReplays("--recording", export)).isEqualTo(replay);
    assertAnswersQuestions(export);

    alterOnDisk(data.resolve("kafka/interlock.commands-0"), "add-label", "add-babel");
    CommandResult altered = CommandResult.of("replay", "--data-dir", data, "--verify");
    assertThat(altered.status()).isEqualTo(1);
    assertThat(altered.out())
        .containsSubsequence("recorded: ", "add-babel", "replayed: ", "add-label");
  }

  /** Follows the first update's last operation on the slow switch. */
  private static void assertAnswersQuestions(Path export) {
    JsonNode entries =
        CommandResult.assertReplays(
                "--recording", export, "--journal=update", "--update=1", "--switch=Vienna")
            .get("entries");
    List<JsonNode> sent =
        entries.findParents("sequence").stream().filter(record -> record.has("purpose")).toList();
    assertThat(sent)
        .isNotEmpty()
        .allMatch(operation -> operation.get("switchId").asText().equals("Vienna"));
    String last = "Vienna:" + sent.get(sent.size() - 1).get("sequence");

    JsonNode why = CommandResult.assertReplays("--recording", export, "--why", last).get("why");
    assertThat(why.at("/0/operation").asText()).isEqualTo(last);
    assertThat(why.at("/0/entry").asText()).isEqualTo("Acknowledgement");
    assertThat(why.size()).isGreaterThan(1);

    long offset = why.at("/0/offset").asLong();
    JsonNode then =
        CommandResult.assertReplays(
            "--recording",
            export,
            "--from-offset",
            offset,
            "--to-offset",
            offset,
            "--state",
            "--switch=Vienna");
    assertThat(then.get("records").asInt()).isOne();
    assertThat(then.findValuesAsText("waitsFor"))
        .anyMatch(reason -> reason.contains("acknowledgement of Vienna"));

    JsonNode algorithms =
        CommandResult.assertReplays("--recording", export, "--with-algorithm=ospf")
            .get("algorithms");
    assertThat(algorithms)
        .allMatch(plan -> plan.at("/recorded/maxUtilization").asDouble(2) < 1.001);
    assertThat(algorithms).anyMatch(plan -> plan.at("/other/maxUtilization").asDouble() > 1.05);

    JsonNode schedulers =
        CommandResult.assertReplays("--recording", export, "--with-scheduler=one-shot")
            .get("schedulers");
    assertThat(schedulers).hasSize(13);
    assertThat(schedulers)
        .anyMatch(
            plan ->
                plan.at("/other/updateMs").asDouble() < plan.at("/recorded/updateMs").asDouble());
  }

  private Path unpack() throws IOException, InterruptedException {
    Path target = Files.createDirectory(folder.resolve("some where"));
    String archive = System.getProperty("interlock.archive");
    Process tar =
        new ProcessBuilder("tar", "xzf", archive, "--strip-components=1")
            .directory(target.toFile())
            .inheritIO()
            .start();
    assertThat(tar.waitFor()).isZero();
    return target.resolve("bin/interlock");
  }

  /** Changes a text in a partition's first segment, and gives its batch a matching checksum. */
  private static void alterOnDisk(Path partition, String text, String other) throws IOException {
    Path segment;
    try (Stream<Path> files = Files.list(partition)) {
      segment =
          files.filter(file -> file.toString().endsWith(".log")).sorted().findFirst().orElseThrow();
    }
    ByteBuffer log = ByteBuffer.wrap(Files.readAllBytes(segment));
    int at = new String(log.array(), StandardCharsets.ISO_8859_1).indexOf(text);
    log.put(at, other.getBytes(StandardCharsets.ISO_8859_1));
    // A batch has its length at byte 8, counted from 12, and at 17 a CRC-32C of all from 21 on.
    int start = 0;
    int end = 0;
    while (end <= at) {
      start = end;
      end = start + 12 + log.getInt(start + 8);
    }
    CRC32C checksum = new CRC32C();
    checksum.update(log.array(), start + 21, end - start - 21);
    log.putInt(start + 17, (int) checksum.getValue());
    Files.write(segment, log.array());
  }
}
