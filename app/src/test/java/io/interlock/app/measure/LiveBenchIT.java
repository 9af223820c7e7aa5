package io.interlock.app.measure;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LiveBenchIT {
  private static final String RING =
      """
      {"switches": [{"id": "A"}, {"id": "B"}, {"id": "C"}, {"id": "D"}],
       "links": [{"from": "A", "to": "B", "capacity": 100}, {"from": "B", "to": "D", "capacity": 100},
                 {"from": "A", "to": "C", "capacity": 100, "latencyMs": 9},
                 {"from": "C", "to": "D", "capacity": 100, "latencyMs": 9}]}
      """;
  private static final String DEMANDS =
      """
      time,src,dst,mbps
      2026-01-01T00:00:00Z,A,D,5
      2026-01-01T00:00:00Z,B,D,5
      2026-01-01T00:05:00Z,A,D,6
      2026-01-01T00:05:00Z,B,D,6
      """;

  @Test
  void cutsTheBusiestLinkAndReplaysTheRun(@TempDir Path folder) throws IOException {
    Path topology = Files.writeString(folder.resolve("net.json"), RING);
    Path demands = Files.writeString(folder.resolve("traffic.csv"), DEMANDS);

    try (ChildProcess bench =
        ChildProcess.of("bench", "live", "--topology", topology, "--demands", demands)) {
      CommandResult result = bench.finish();

      assertThat(result.status()).as(result.err()).isZero();
      assertThat(result.out())
          .containsPattern("(B-D|D-B) cut, until its flows are repaired")
          .containsPattern("flows on the cut link +2\\n")
          .containsPattern("transit entries +2\\n")
          .containsPattern("violations +0\\n")
          .containsPattern("differences in replay +0\\n");
    }
  }
}
