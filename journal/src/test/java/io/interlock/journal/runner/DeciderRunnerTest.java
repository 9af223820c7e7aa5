package io.interlock.journal.runner;

import static io.interlock.journal.FakeDecider.note;
import static io.interlock.journal.FakeDecider.report;
import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.journal.FakeDecider;
import io.interlock.records.DeadLetter;
import io.interlock.records.Row;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.wire.Chunks;
import io.interlock.schemas.wire.Codec;
import java.util.List;
import org.junit.jupiter.api.Test;

class DeciderRunnerTest {
  private final InMemoryStateStore rows = new InMemoryStateStore();
  private DeciderRunner runner = new DeciderRunner(FakeDecider.STAGE, rows);
  private long offset;

  @Test
  void anUnreadableMessageIsSetAsideWithItsPlace() {
    Decision decision = feed(new byte[] {1, 2, 3});

    assertThat(decision.outputs(DeadLetter.class))
        .singleElement()
        .satisfies(
            letter -> {
              assertThat(letter.getTopic()).isEqualTo("journal");
              assertThat(letter.getOffset()).isZero();
              assertThat(letter.getValue().orElseThrow().array()).containsExactly(1, 2, 3);
            });
  }

  @Test
  void aCopiedMessageIsSetAsideUnderThePlaceThatItsProducerKnows() {
    KafkaMessagePosition source = new KafkaMessagePosition("feed", 3, 77);
    KafkaMessage copy =
        new KafkaMessage(
            new KafkaMessagePosition("journal", 0, 0),
            0,
            null,
            null,
            new OriginalMessagePosition(source, 0));

    DeadLetter letter = runner.accept(copy).decision().outputs(DeadLetter.class).get(0);

    assertThat(
            new KafkaMessagePosition(letter.getTopic(), letter.getPartition(), letter.getOffset()))
        .isEqualTo(source);
  }

  @Test
  void aDeciderThatThrowsLosesNothingAndKeepsNoHalfChange() {
    feed(Codec.encode(note("a", 1)));

    assertThat(feed(Codec.encode(note("crash", 1))).outputs(DeadLetter.class)).hasSize(1);
    assertThat(feed(Codec.encode(note("b", 1))).outputs(Row.class)).containsExactly(report("a b"));
  }

  @Test
  void aChunkedRecordSurvivesARestartBetweenItsChunks() {
    List<byte[]> chunks = Chunks.split(note("large", 2_000_000));
    assertThat(feed(chunks.get(0)).outputs()).isEmpty();
    runner = new DeciderRunner(FakeDecider.STAGE, rows);
    assertThat(feed(chunks.get(1)).outputs()).isEmpty();
    runner = new DeciderRunner(FakeDecider.STAGE, rows);

    assertThat(feed(chunks.get(2)).outputs(Row.class)).containsExactly(report("large"));
    assertThat(rows.load()).containsOnlyKeys("large");
  }

  @Test
  void originsAndSourcesReadBackAndOtherTextDoesNot() {
    for (OriginatingDecision origin :
        List.of(
            new OriginatingDecision("te", "", 12, 0),
            new OriginatingDecision("te", "a:b+c", 7, 3))) {
      assertThat(OriginatingDecision.parse(origin.toString())).isEqualTo(origin);
    }
    assertThat(OriginalMessagePosition.parse("interlock.link-state:2:9:5"))
        .isEqualTo(
            new OriginalMessagePosition(new KafkaMessagePosition("interlock.link-state", 2, 9), 5));
    for (String text : List.of("", ":", "te:1", "te:x:0", "::")) {
      assertThat(OriginatingDecision.parse(text)).isNull();
      assertThat(OriginalMessagePosition.parse(text)).isNull();
    }
  }

  @Test
  void aFeedThatIsCopiedAgainIsPassedOverButOneMadeAnewIsNot() {
    assertThat(copy("a", 0, 100).outputs()).hasSize(1);
    assertThat(copy("b", 1, 200).outputs()).hasSize(1);
    runner = new DeciderRunner(FakeDecider.STAGE, rows);

    assertThat(copy("a", 0, 100).outputs()).isEmpty();
    assertThat(copy("b", 1, 200).outputs()).isEmpty();
    assertThat(copy("c", 0, 300).outputs(Row.class)).containsExactly(report("a b c"));
  }

  @Test
  void aFeedThatProducersStampIsToldFromOneMadeAnewByItsId() {
    assertThat(copy("a", 0, 900, "old").outputs()).hasSize(1);
    assertThat(copy("b", 1, 100, "old").outputs()).hasSize(1);

    assertThat(copy("a", 0, 900, "old").outputs()).isEmpty();
    assertThat(copy("c", 0, 1, "new").outputs()).hasSize(1);
  }

  @Test
  void aSourceDatedAfterItsCopyHidesNoLaterRecord() {
    copy("forged", Long.MAX_VALUE, Long.MAX_VALUE);

    assertThat(copy("a", 0, 100).outputs()).hasSize(1);
  }

  @Test
  void aDeciderNeverSeesAnOffsetTwiceWhenItsJournalBeginsAgain() {
    offset = 7;
    feed(Codec.encode(note("a", 1)));
    runner.beginGeneration(7, 1, "was replaced");
    runner = new DeciderRunner(FakeDecider.STAGE, rows);
    offset = 0;

    assertThat(feed(Codec.encode(note("solve", 1))).backgroundTasks().get(0).task().get())
        .isEqualTo(note("solved8", 1));
  }

  private Decision copy(String key, long feedOffset, long timeMs) {
    return copy(key, feedOffset, timeMs, "");
  }

  private Decision copy(String key, long feedOffset, long timeMs, String topicId) {
    OriginalMessagePosition source =
        new OriginalMessagePosition(
            new KafkaMessagePosition("feed", 0, feedOffset), timeMs, topicId);
    KafkaMessagePosition position = new KafkaMessagePosition("journal", 0, offset++);
    return runner
        .accept(new KafkaMessage(position, 0, Codec.encode(note(key, 1)), null, source))
        .decision();
  }

  private Decision feed(byte[] value) {
    return runner
        .accept(
            new KafkaMessage(
                new KafkaMessagePosition("journal", 0, offset++), 0, value, null, null))
        .decision();
  }
}
