package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.CommandResult;
import io.interlock.app.PublicDataSetFiles;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Tag("lab")
class MeasuredTrafficIT {
  @Test
  @Timeout(300)
  void appliesThreeHoursOfAbileneWithNoViolationAndReplaysThem(@TempDir Path data) {
    JsonNode summary =
        CommandResult.of(
                "run",
                "--topology",
                PublicDataSetFiles.file("measured/abilene.json"),
                "--demands",
                PublicDataSetFiles.file("measured/abilene.csv"),
                "--scale",
                15,
                "--data-dir",
                data,
                "--exit-when-done",
                "--json")
            .json();

    assertThat(summary.get("intervals").asInt()).isEqualTo(36);
    assertThat(summary.at("/updates/completed").asInt()).isEqualTo(36);
    assertThat(summary.get("violations")).hasSize(5).allMatch(count -> count.asInt() == 0);
    assertThat(summary.get("flows")).hasSize(132);
    JsonNode replay = CommandResult.of("replay", "--data-dir", data, "--verify", "--json").json();
    assertThat(replay.get("records").asLong()).isGreaterThan(summary.get("operations").asLong());
    assertThat(replay.get("differences").asInt()).isZero();
  }
}
