package io.interlock.journal.client;

import io.interlock.schemas.BadInputException;
import java.util.Set;
import org.apache.kafka.clients.admin.AdminClientConfig;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.streams.StreamsConfig;

/**
 * Checks the Kafka client settings that a user supplies. It refuses those that Interlock must set
 * itself, and unknown ones, since Kafka would ignore a misspelt setting.
 */
public final class KafkaSettingsValidator {
  /** Settings that exactly-once processing, or the order of a network's records, depends on. */
  private static final Set<String> FIXED =
      Set.of(
          "acks",
          "application.id",
          "auto.offset.reset",
          "bootstrap.servers",
          "enable.auto.commit",
          "enable.idempotence",
          "group.id",
          "group.instance.id",
          "isolation.level",
          "num.stream.threads",
          "partitioner.class",
          "partitioner.ignore.keys",
          "processing.guarantee",
          "transactional.id");

  private KafkaSettingsValidator() {}

  public static void check(String key, String place) {
    if (FIXED.contains(key)) {
      throw new BadInputException(place + ": Interlock sets the Kafka setting " + key + " itself");
    }
    boolean known =
        key.startsWith("config.providers")
            || AdminClientConfig.configNames().contains(key)
            || ConsumerConfig.configNames().contains(key)
            || ProducerConfig.configNames().contains(key)
            || StreamsConfig.configDef().names().contains(key);
    if (!known) {
      throw new BadInputException(place + ": " + key + " is not a Kafka client setting");
    }
  }
}
