package io.interlock.journal.streams;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.apache.kafka.clients.producer.internals.TransactionManager;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.FencedInstanceIdException;
import org.apache.kafka.common.errors.InvalidTxnStateException;
import org.apache.kafka.common.errors.ProducerFencedException;
import org.apache.kafka.common.errors.SaslAuthenticationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.streams.errors.StreamsException;
import org.junit.jupiter.api.Test;

class KafkaStreamsJobTest {
  @Test
  void survivesTheErrorsThatABrokerOutageCauses() {
    assertThat(
            List.of(
                new InvalidTxnStateException(""),
                new ProducerFencedException(""),
                new TimeoutException("")))
        .allMatch(cause -> KafkaStreamsJob.isTransient(new StreamsException(cause)));
  }

  @Test
  void survivesAReplyThatTheProducerDoesNotExpect() {
    KafkaException confusion = new KafkaException("Unhandled error in EndTxnResponse");
    String thrower = TransactionManager.class.getName();
    confusion.setStackTrace(
        new StackTraceElement[] {new StackTraceElement(thrower, "handleResponse", null, 1)});

    assertThat(KafkaStreamsJob.isTransient(new StreamsException(confusion))).isTrue();
  }

  @Test
  void stopsOnAnErrorThatWouldOnlyRecur() {
    assertThat(
            List.of(
                new SaslAuthenticationException(""),
                new FencedInstanceIdException(""),
                new IllegalStateException()))
        .noneMatch(cause -> KafkaStreamsJob.isTransient(new StreamsException(cause)));
  }
}
