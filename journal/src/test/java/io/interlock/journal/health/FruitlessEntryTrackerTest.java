package io.interlock.journal.health;

import static io.interlock.journal.FakeDecider.note;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.journal.FakeDecider;
import io.interlock.journal.runner.DeciderRunner;
import io.interlock.journal.runner.InMemoryStateStore;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.KafkaMessagePosition;
import io.interlock.journal.runner.OriginalMessagePosition;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.Tick;
import io.interlock.records.Topology;
import io.interlock.records.WorkFailed;
import io.interlock.schemas.wire.Codec;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FruitlessEntryTrackerTest {
  private final FruitlessEntryTracker tracker = new FruitlessEntryTracker();
  private final DeciderRunner runner =
      new DeciderRunner(FakeDecider.STAGE, new InMemoryStateStore());
  private long offset;

  @Test
  void aStageThatFailsOnEveryRecordOfATypeIsNamedUntilItDecidesOne() {
    for (int times = 0; times < 3; times++) {
      assertThat(tracker.problem()).isEmpty();
      take(Codec.encode(note("crash", 1)), null, null);
      take(Codec.encode(new Tick(0L)), null, null);
      take(Codec.encode(new Topology(List.of(), List.of())), null, null);
    }
    assertThat(tracker.problem().orElseThrow())
        .startsWith("the last 3 Row records of network east failed");

    take(Codec.encode(note("a", 1)), null, null);
    assertThat(tracker.problem()).isEmpty();
  }

  @Test
  void unreadableRecordsCountOnlyIfAnotherStageWroteThem() {
    IntStream.range(0, 100).forEach(n -> take(new byte[] {1}, null, null));
    assertThat(tracker.problem()).isEmpty();

    IntStream.range(0, 3)
        .forEach(n -> take(new byte[] {1}, new OriginatingDecision("ingest", "", n, 0), null));
    assertThat(tracker.problem()).isPresent();
  }

  @Test
  void computationsThatAllFailAreNamedThoughTheirInputsAreTaken() {
    for (int times = 0; times < 3; times++) {
      take(Codec.encode(note("fail", 1)), null, null);
      take(Codec.encode(new WorkFailed("solver", offset, "out of memory")), null, null);
    }
    assertThat(tracker.problem().orElseThrow()).contains("computations", "out of memory");

    take(
        Codec.encode(note("solved", 1)), new OriginatingDecision("notebook", "solver", 0, 0), null);
    assertThat(tracker.problem()).isEmpty();
  }

  @Test
  void passingOverInputsIsNamedAfterAMinuteAndEndsWithTheLastRepeat() {
    copy(100);
    IntStream.range(0, 30).forEach(this::copy);
    assertThat(tracker.problem()).isEmpty();

    IntStream.range(30, 100).forEach(this::copy);
    assertThat(tracker.problem().orElseThrow()).contains("passed over every input");

    copy(100);
    assertThat(tracker.problem()).isEmpty();
  }

  private void copy(int feedOffset) {
    take(
        Codec.encode(note("a", 1)),
        null,
        new OriginalMessagePosition(new KafkaMessagePosition("feed", 0, feedOffset), 0));
  }

  /** Messages come a second apart. */
  private void take(byte[] value, OriginatingDecision origin, OriginalMessagePosition source) {
    KafkaMessagePosition position = new KafkaMessagePosition("journal", 0, offset++);
    tracker.note(
        "east", runner.accept(new KafkaMessage(position, 1000 * offset, value, origin, source)));
  }
}
