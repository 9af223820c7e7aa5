package io.interlock.journal.replay;

import static io.interlock.journal.FakeDecider.note;
import static io.interlock.journal.FakeDecider.report;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.Checkpoint;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class JournalReplayTest {
  private static final long END = Long.MAX_VALUE;

  private final InMemoryStageHistory history = new InMemoryStageHistory();

  @BeforeEach
  void recordTenEntries() {
    for (String key : List.of("a", "b", "c", "d", "e", "f", "g", "h", "solve")) {
      history.record(note(key, 1), null);
    }
    history.record(note("solved8", 1), new OriginatingDecision("notebook", "solver", 8, 0));
  }

  @Test
  void anUntouchedRecordingHasNoDifference() {
    JournalReplay replay = verify(JournalRange.ALL);

    assertThat(replay.records()).isEqualTo(10);
    assertThat(replay.differences()).isZero();
  }

  @Test
  void catchesAnAlteredOutput() {
    history.alter(Topic.REPORTS, 2, report("a b x"));

    JournalReplay replay = verify(JournalRange.ALL);

    assertThat(replay.differences()).isOne();
    ReplayDifference first = replay.first().orElseThrow();
    assertThat(first.offset()).isEqualTo(2);
    assertThat(first.recorded()).contains("a b x");
    assertThat(first.replayed()).contains("a b c");
  }

  @Test
  void catchesAnAlteredInput() {
    history.alter(Topic.TE_JOURNAL, 6, note("x", 1));

    assertThat(verify(JournalRange.ALL).first().orElseThrow().offset()).isEqualTo(6);
  }

  @Test
  void catchesAMissingOutput() {
    history.messages(Topic.REPORTS).remove(0);

    assertThat(verify(JournalRange.ALL).first().orElseThrow().recorded()).isEqualTo("nothing");
  }

  @Test
  void catchesAnOutputThatNoDecisionMade() {
    history
        .messages(Topic.COMMANDS)
        .add(
            InMemoryStageHistory.message(
                0, report("forged"), new OriginatingDecision("notebook", "", 3, 1)));

    assertThat(verify(JournalRange.ALL).first().orElseThrow().replayed()).isEqualTo("nothing");
  }

  @Test
  void catchesAnAlteredResultOfWorkEvenIfNoOutputShowsIt() {
    history.alter(Topic.TE_JOURNAL, 9, note("solved8", 2));

    assertThat(verify(JournalRange.ALL).first().orElseThrow().offset()).isEqualTo(9);
  }

  @Test
  void catchesStateThatDiffersFromACheckpoint() {
    history.alter(Topic.CHECKPOINTS, 1, new Checkpoint("notebook", 4L, 40L, List.of()));

    assertThat(verify(JournalRange.ALL).first().orElseThrow().topic()).endsWith("checkpoints");
  }

  @Test
  void replaysASpanByOffsetOrByTimeAndStopsWithItsState() {
    for (JournalRange range :
        List.of(new JournalRange(5, 6, 0, END), new JournalRange(0, END, 45, 60))) {
      JournalReplay replay = verify(range);

      assertThat(replay.records()).isEqualTo(2);
      assertThat(replay.differences()).isZero();
      assertThat(replay.runner().state()).containsOnlyKeys("a", "b", "c", "d", "e", "f", "g");
    }
  }

  @Test
  void startsFromTheOldestWholeCheckpointOnceRecordsHaveGone() {
    history.expire(Topic.TE_JOURNAL, 2);
    history.expire(Topic.REPORTS, 6);

    JournalReplay replay = verify(JournalRange.ALL);

    assertThat(replay.records()).isEqualTo(6);
    assertThat(replay.unreachable()).isEqualTo(2);
    assertThatThrownBy(() -> verify(new JournalRange(0, END, 0, 35)))
        .isInstanceOf(BadInputException.class);
    assertThat(replay.differences()).isZero();
    assertThatThrownBy(() -> verify(new JournalRange(0, 3, 0, END)))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("from offset 4 on");
  }

  @Test
  void namesTheReleaseThatRecordedADifference() {
    history.release = Optional.empty();
    for (String key : List.of("i", "j", "k", "l")) {
      history.record(note(key, 1), null);
    }
    assertThat(verify(JournalRange.ALL).differences()).isZero();

    history.alter(Topic.REPORTS, 13, report("x"));
    ReplayDifference older = verify(JournalRange.ALL).first().orElseThrow();
    assertThat(older.recordedBy()).isEqualTo("0.1.0");
    assertThat(older.crossesReleases()).isTrue();

    history.alter(Topic.REPORTS, 2, report("x"));
    assertThat(verify(JournalRange.ALL).first().orElseThrow().crossesReleases()).isFalse();
  }

  private JournalReplay verify(JournalRange range) {
    return JournalReplay.of(history, range, true, step -> {});
  }
}
