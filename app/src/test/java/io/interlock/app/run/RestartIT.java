package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.Invocation;
import io.interlock.app.Launch;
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
    try (Launch first = Launch.of(run.command())) {
      SlowUpdateFixture.awaitTunnelOnSlowSwitch(first, List.of("A", "C", "D"));
      List<ProcessHandle> children = first.handle().descendants().toList();
      assertThat(first.stop().err()).doesNotContain("ERROR", "Exception");
      assertThat(children).noneMatch(ProcessHandle::isAlive);
    }
    try (Launch second = Launch.of(run.command())) {
      second.awaitPrinted("Carrying on after interval");
      SlowUpdateFixture.awaitTunnelOnSlowSwitch(second, List.of("D", "C", "A"));
      second.kill();
      assertThat(second.printed()).doesNotContain("interval 3/3");
    }
    JsonNode summary;
    try (Launch third = Launch.of(run.command())) {
      summary = third.finish().json();
    }

    SlowUpdateFixture.assertFinished(summary);
    Invocation.assertReplays("--data-dir", run.data());
  }
}
