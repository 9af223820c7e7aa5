package io.interlock.journal.client;

import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.InterruptException;

/** Waits for the results of Kafka calls, and throws their errors unwrapped. */
public final class KafkaFutures {
  private KafkaFutures() {}

  public static <T> T await(Future<T> answer) {
    try {
      return answer.get();
    } catch (InterruptedException e) {
      throw new InterruptException(e);
    } catch (ExecutionException e) {
      throw e.getCause() instanceof KafkaException cause ? cause : new KafkaException(e);
    }
  }

  /** The answer, or nothing if it is the expected error. */
  static <T> Optional<T> awaitUnless(Future<T> answer, Class<? extends KafkaException> expected) {
    try {
      return Optional.ofNullable(await(answer));
    } catch (KafkaException e) {
      if (expected.isInstance(e)) {
        return Optional.empty();
      }
      throw e;
    }
  }
}
