package io.interlock.bridge.session;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.journal.client.KafkaRecordDecoder.ReceivedRecord;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.journal.runner.KafkaMessagePosition;
import io.interlock.journal.runner.OriginatingDecision;
import io.interlock.records.Mode;
import io.interlock.records.ModeChange;
import io.interlock.schemas.wire.Topic;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

class NetworkModeTrackerTest {
  private static final String NETWORK = "net";
  private static final long JOURNAL_END = 100;

  private NetworkModeTracker tracker;
  private long offset;

  @Test
  void aPlainStartGoesByTheNewestRecordAndKnowsNothingWithoutOne() {
    start(false, 0);
    assertThat(tracker.takeChanges()).isEmpty();

    start(false, 2);
    publish(Mode.AUTOMATIC, 1);
    publish(Mode.SHADOW, 2);
    assertMode(Mode.SHADOW);
    publish(Mode.APPROVAL, 3);
    assertMode(Mode.APPROVAL);
  }

  /** The journal's offsets were higher before, as when it has been replaced. */
  @Test
  void aShadowStartIgnoresAllThatTheTopicHeld() {
    start(true, 2);
    publish(Mode.SHADOW, 500);
    publish(Mode.AUTOMATIC, 501);
    assertMode(Mode.SHADOW);
  }

  @Test
  void aShadowStartIgnoresOlderCommandsThatTheSchedulerTakesInLate() {
    start(true, 1);
    publish(Mode.SHADOW, 50);
    publish(Mode.AUTOMATIC, JOURNAL_END - 2);
    assertMode(Mode.SHADOW);

    publish(Mode.SHADOW, JOURNAL_END - 1);
    publish(Mode.AUTOMATIC, JOURNAL_END);
    assertMode(Mode.AUTOMATIC);
    publish(Mode.SHADOW, JOURNAL_END + 1);
    assertMode(Mode.SHADOW);
  }

  @Test
  void aSchedulerThatRestartsAndRepeatsItsModeDoesNotEndAShadowStart() {
    start(true, 1);
    publish(Mode.AUTOMATIC, 1);
    publish(Mode.AUTOMATIC, JOURNAL_END + 5);
    assertMode(Mode.SHADOW);
  }

  private void start(boolean inShadow, long records) {
    tracker =
        new NetworkModeTracker(
            Map.of(
                new TopicPartition(Topic.MODES.topicName(), 0), records,
                new TopicPartition(Topic.UPDATE_JOURNAL.topicName(), 0), JOURNAL_END),
            inShadow);
  }

  private void publish(Mode mode, long journalOffset) {
    var position = new KafkaMessagePosition(Topic.MODES.topicName(), 0, offset++);
    var origin = new OriginatingDecision("update", "", journalOffset, 0);
    tracker.accept(
        new ReceivedRecord(
            NETWORK, new KafkaMessage(position, 0, null, origin, null), new ModeChange(mode)));
  }

  private void assertMode(Mode mode) {
    assertThat(tracker.takeChanges()).isEqualTo(Map.of(NETWORK, mode));
  }
}
