package io.interlock.bench.controlloop;

import io.interlock.bench.broker.BenchmarkBroker;
import io.interlock.journal.host.Host;
import io.interlock.journal.replay.KafkaRecording;
import io.interlock.journal.replay.Recording;
import io.interlock.journal.replay.Replay;
import io.interlock.journal.replay.Span;
import io.interlock.journal.replay.Track;
import io.interlock.update.SchedulerStage;

/** Replays a network's update journal from the broker, timed from its first record. */
final class ReplaySpeedBenchmark implements Replay.Observer {
  record Figures(long records, double perSecond, double verifiedPerSecond) {}

  private long beganNanos;

  private ReplaySpeedBenchmark() {}

  static Figures run(BenchmarkBroker broker, String network) {
    try (Recording recording = new KafkaRecording(broker.cluster())) {
      Track track =
          recording.tracks(SchedulerStage.STAGE).stream()
              .filter(recorded -> recorded.network().equals(network))
              .findFirst()
              .orElseThrow();
      ReplaySpeedBenchmark timer = new ReplaySpeedBenchmark();
      long records = Replay.of(track, Span.ALL, false, timer).records();
      double seconds = timer.seconds();
      Replay verified = Replay.of(track, Span.ALL, true, timer);
      if (verified.differences() > 0) {
        throw new IllegalStateException("replay differs: " + verified.first());
      }
      return new Figures(records, records / seconds, records / timer.seconds());
    }
  }

  @Override
  public void begin(Host host) {
    beganNanos = System.nanoTime();
  }

  @Override
  public void see(Host.Step step) {}

  private double seconds() {
    return (System.nanoTime() - beganNanos) / 1e9;
  }
}
