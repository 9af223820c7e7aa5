package io.interlock.journal.streams;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.journal.FakeDecider;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.records.Tick;
import io.interlock.schemas.decider.Decision;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import org.apache.kafka.clients.producer.MockProducer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class BackgroundWorkTest {
  private final MockProducer<String, byte[]> producer =
      new MockProducer<>(true, null, new StringSerializer(), new ByteArraySerializer());
  private final ScheduledExecutorService timers = Executors.newSingleThreadScheduledExecutor();
  private final BackgroundWork work =
      new BackgroundWork(
          new BackgroundWork.SharedResources(
              FakeDecider.STAGE, new KafkaRecordPublisher(producer), timers, timers),
          "east");

  @AfterEach
  void stop() {
    work.close();
    timers.shutdownNow();
  }

  @Test
  void aDeciderThatIsBehindGetsOneTickForOneTime() throws Exception {
    for (int entry = 0; entry < 20; entry++) {
      wakeAt(5);
    }
    assertThat(producer.history()).hasSize(1);

    work.took(new Tick(5L));
    wakeAt(5);

    assertThat(producer.history()).hasSize(2);
  }

  /** Asks for a time in the past, and waits until the timer has had its turn. */
  private void wakeAt(long timeMs) throws Exception {
    Decision decision = new Decision();
    decision.wakeAt(timeMs);
    work.schedule(decision, 0, 0);
    timers.submit(() -> {}).get();
  }
}
