package io.interlock.bench.controlloop;

import io.interlock.bench.broker.BenchmarkBroker;
import io.interlock.journal.replay.JournalRange;
import io.interlock.journal.replay.JournalRecording;
import io.interlock.journal.replay.JournalReplay;
import io.interlock.journal.replay.KafkaJournalRecording;
import io.interlock.journal.replay.RecordedStageHistory;
import io.interlock.journal.runner.DeciderRunner;
import io.interlock.update.UpdateSchedulerStage;

/** Replays a network's update journal from the broker, timed from its first record. */
final class JournalReplayBenchmark implements JournalReplay.Observer {
  record Figures(long records, double perSecond, double verifiedPerSecond) {}

  private long beganNanos;

  private JournalReplayBenchmark() {}

  static Figures run(BenchmarkBroker broker, String network) {
    try (JournalRecording recording = new KafkaJournalRecording(broker.cluster())) {
      RecordedStageHistory history =
          recording.histories(UpdateSchedulerStage.STAGE).stream()
              .filter(recorded -> recorded.network().equals(network))
              .findFirst()
              .orElseThrow();
      JournalReplayBenchmark timer = new JournalReplayBenchmark();
      long records = JournalReplay.of(history, JournalRange.ALL, false, timer).records();
      double seconds = timer.seconds();
      JournalReplay verified = JournalReplay.of(history, JournalRange.ALL, true, timer);
      if (verified.differences() > 0) {
        throw new IllegalStateException("replay differs: " + verified.first());
      }
      return new Figures(records, records / seconds, records / timer.seconds());
    }
  }

  @Override
  public void begin(DeciderRunner runner) {
    beganNanos = System.nanoTime();
  }

  @Override
  public void onMessage(DeciderRunner.ProcessedMessage step) {}

  private double seconds() {
    return (System.nanoTime() - beganNanos) / 1e9;
  }
}
