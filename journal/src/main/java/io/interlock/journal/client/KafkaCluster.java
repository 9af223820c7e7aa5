package io.interlock.journal.client;

import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.wire.NetworkName;
import io.interlock.schemas.wire.Topic;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.kafka.clients.CommonClientConfigs;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;

/** How to reach a Kafka cluster, and the settings that every client of it shares. */
public final class KafkaCluster {
  private static final Pattern SECRET = Pattern.compile("password|secret|jaas|\\.key$");

  private final String bootstrapServers;
  private final Map<String, String> clientSettings;

  /** The client settings, TLS and SASL among them, go to every client and win over Interlock's. */
  public KafkaCluster(String bootstrapServers, Map<String, String> clientSettings) {
    this.bootstrapServers = bootstrapServers;
    this.clientSettings = Map.copyOf(clientSettings);
  }

  /** The partition that holds a network's records: where Kafka's Java producer puts its key. */
  public static int partitionOf(String network, int partitions) {
    return Utils.toPositive(Utils.murmur2(network.getBytes(StandardCharsets.UTF_8))) % partitions;
  }

  /** Whether this is a network's name, and the partition is the one that holds its records. */
  public static boolean isHomeOf(String network, int partition, int partitions) {
    return NetworkName.isValid(network) && partitionOf(network, partitions) == partition;
  }

  /** The name of the topic that a stage decides. */
  public static String journalOf(String stage) {
    return groupOf(stage) + "-journal";
  }

  /** The name of the topic that backs a stage's store. */
  public static String changelogOf(String stage) {
    return groupOf(stage) + "-state-changelog";
  }

  /** The network that a record's key names. */
  public static String networkOf(@Nullable String key) {
    return key == null || key.isEmpty() ? Topic.DEFAULT_NETWORK : key;
  }

  /** The name of a stage's Streams application, and so of its consumer group. */
  public static String groupOf(String stage) {
    return "interlock." + stage;
  }

  public String bootstrapServers() {
    return bootstrapServers;
  }

  /** A client's own settings, completed with the cluster's. */
  public Map<String, Object> settings(Map<String, ?> own) {
    Map<String, Object> settings = new HashMap<>();
    settings.put(CommonClientConfigs.ENABLE_METRICS_PUSH_CONFIG, false);
    settings.put(CommonClientConfigs.METRIC_REPORTER_CLASSES_CONFIG, "");
    settings.put(CommonClientConfigs.RETRY_BACKOFF_MS_CONFIG, 20);
    settings.putAll(own);
    settings.putAll(clientSettings);
    settings.put(CommonClientConfigs.BOOTSTRAP_SERVERS_CONFIG, bootstrapServers);
    return settings;
  }

  /**
   * Describes an error's root cause, hiding any secret setting that Kafka quotes in its message.
   */
  public String explain(Throwable error) {
    Throwable cause = error;
    while (cause.getCause() != null) {
      cause = cause.getCause();
    }
    String text =
        cause instanceof KafkaException || cause instanceof CommandFailedException
            ? "" + cause.getMessage()
            : cause.toString();
    for (Map.Entry<String, String> setting : clientSettings.entrySet()) {
      String key = setting.getKey();
      if (key.endsWith("jaas.config") && text.contains("JAAS")) {
        return key + " is not a valid JAAS entry";
      }
      if (SECRET.matcher(key).find() && !setting.getValue().isEmpty()) {
        text = text.replace(setting.getValue(), "[hidden]");
      }
    }
    return text;
  }

  public Admin admin() {
    return Admin.create(settings(Map.of()));
  }

  /** A producer that sends at once, keeps order, and keeps retrying while a broker is down. */
  public KafkaProducer<String, byte[]> producer() {
    Map<String, Object> own =
        Map.of(
            ProducerConfig.LINGER_MS_CONFIG,
            0,
            ProducerConfig.BATCH_SIZE_CONFIG,
            128 << 10,
            ProducerConfig.DELIVERY_TIMEOUT_MS_CONFIG,
            Integer.MAX_VALUE);
    return new KafkaProducer<>(settings(own), new StringSerializer(), new ByteArraySerializer());
  }

  /** A consumer that sees only committed records, and does not commit offsets automatically. */
  public KafkaConsumer<String, byte[]> consumer(Map<String, ?> extra) {
    Map<String, Object> own = new HashMap<>();
    own.put(ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed");
    own.put(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, false);
    own.put(ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, false);
    own.put(ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "earliest");
    own.putAll(extra);
    return new KafkaConsumer<>(
        settings(own), new StringDeserializer(), new ByteArrayDeserializer());
  }
}
