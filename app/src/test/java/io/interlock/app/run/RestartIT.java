package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RestartIT {
  @TempDir Path folder;

  @Test
  void aRunStoppedAndThenKilledMidUpdateFinishesWithNoViolation() throws IOException {
    SlowUpdateFixture run = SlowUpdateFixture.prepare(folder);
    try (ChildProcess first = ChildProcess.of(run.command())) {
      SlowUpdateFixture.awaitLabelOnSlowSwitch(first, "D");
      List<ProcessHandle> children = first.handle().descendants().toList();
      assertThat(first.stop().err()).doesNotContain("ERROR", "Exception");
      assertThat(children).noneMatch(ProcessHandle::isAlive);
    }
    try (ChildProcess second = ChildProcess.of(run.command())) {
      second.awaitPrinted("Carrying on after interval");
      SlowUpdateFixture.awaitLabelOnSlowSwitch(second, "A");
      second.kill();
      assertThat(second.printed()).doesNotContain("interval 3/3");
    }
    JsonNode summary;
    try (ChildProcess third = ChildProcess.of(run.command())) {
      summary = third.finish().json();
    }

    SlowUpdateFixture.assertFinished(summary);
    CommandResult.assertReplays("--data-dir", run.data());
  }
}
