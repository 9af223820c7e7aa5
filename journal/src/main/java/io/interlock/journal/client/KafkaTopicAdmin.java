package io.interlock.journal.client;

import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;

/** Creates and checks a deployment's topics: the catalogue's, and the stores' changelogs. */
public final class KafkaTopicAdmin {
  private static final Map<String, String> CHANGELOG_SETTINGS =
      Map.of(
          "cleanup.policy",
          "compact",
          "compression.type",
          "lz4",
          "segment.bytes",
          Integer.toString(16 << 20),
          "delete.retention.ms",
          Long.toString(Duration.ofHours(1).toMillis()));

  /**
   * How topics are made.
   *
   * @param partitions null to go by the topics that exist, or else by the default
   * @param replication null for as many brokers as there are, up to three
   */
  public record CreationSettings(
      @Nullable Integer partitions,
      int defaultPartitions,
      @Nullable Integer replication,
      Duration retention) {}

  /** The state of a topic on the brokers. If it has a problem, Interlock cannot run on it. */
  public record TopicStatus(
      String name,
      int partitions,
      int replication,
      String cleanup,
      long retentionMs,
      Optional<String> problem) {}

  private final Admin admin;
  private final CreationSettings layout;
  private final Map<String, Map<String, String>> wanted = new LinkedHashMap<>();

  public KafkaTopicAdmin(Admin admin, CreationSettings layout, List<String> changelogs) {
    this.admin = admin;
    this.layout = layout;
    for (Topic topic : Topic.values()) {
      wanted.put(topic.topicName(), topic.settings(layout.retention()));
    }
    changelogs.forEach(name -> wanted.put(name, CHANGELOG_SETTINGS));
  }

  /**
   * Creates what is missing, and returns the number of partitions that every topic has.
   *
   * @throws BadInputException if a topic exists in a form that Interlock cannot use
   */
  public int ensure() {
    Map<String, TopicDescription> present = describe();
    int partitions = partitions(present);
    for (TopicStatus status : check(present)) {
      if (present.containsKey(status.name()) && status.problem().isPresent()) {
        throw new BadInputException("topic " + status.name() + " " + status.problem().get());
      }
    }
    int replication =
        layout.replication() != null
            ? layout.replication()
            : Math.min(3, KafkaFutures.await(admin.describeCluster().nodes()).size());
    List<NewTopic> missing = new ArrayList<>();
    wanted.forEach(
        (name, settings) -> {
          if (!present.containsKey(name)) {
            Map<String, String> all = new LinkedHashMap<>(settings);
            all.put("min.insync.replicas", Integer.toString(replication / 2 + replication % 2));
            missing.add(new NewTopic(name, partitions, (short) replication).configs(all));
          }
        });
    for (KafkaFuture<Void> created : admin.createTopics(missing).values().values()) {
      // Another instance that starts at the same moment may have been first.
      var unused = KafkaFutures.awaitUnless(created, TopicExistsException.class);
    }
    awaitVisible();
    return partitions;
  }

  /**
   * How often to write checkpoints: hourly, or more often if retention is short. Replay starts from
   * a checkpoint, and should reach nearly as far back as the records do.
   */
  public Duration checkpointEvery() {
    return Duration.ofMillis(
        check().stream()
            .filter(topic -> topic.cleanup().equals("delete") && topic.retentionMs() > 0)
            .mapToLong(topic -> topic.retentionMs() / 8)
            .reduce(Duration.ofHours(1).toMillis(), Math::min));
  }

  /** Every topic that the deployment needs, present or not. */
  public List<TopicStatus> check() {
    return check(describe());
  }

  private List<TopicStatus> check(Map<String, TopicDescription> present) {
    int partitions = partitions(present);
    Map<ConfigResource, Config> configs =
        KafkaFutures.await(
            admin
                .describeConfigs(present.keySet().stream().map(KafkaTopicAdmin::resource).toList())
                .all());
    List<TopicStatus> statuses = new ArrayList<>();
    wanted.forEach(
        (name, settings) -> {
          TopicDescription topic = present.get(name);
          Config config = configs.get(resource(name));
          statuses.add(
              topic == null || config == null
                  ? new TopicStatus(name, 0, 0, "", 0, Optional.of("is missing"))
                  : status(topic, config, partitions, settings));
        });
    return statuses;
  }

  private static TopicStatus status(
      TopicDescription topic, Config config, int partitions, Map<String, String> settings) {
    int actual = topic.partitions().size();
    String cleanup = value(config, "cleanup.policy");
    Optional<String> problem = Optional.empty();
    if (actual != partitions && !isFeed(topic.name())) {
      problem = Optional.of("has " + actual + " partitions, but the deployment has " + partitions);
    } else if (!cleanup.equals(settings.get("cleanup.policy"))) {
      problem =
          Optional.of(
              "has cleanup.policy=" + cleanup + ", but needs " + settings.get("cleanup.policy"));
    }
    return new TopicStatus(
        topic.name(),
        actual,
        topic.partitions().get(0).replicas().size(),
        cleanup,
        Long.parseLong(value(config, "retention.ms")),
        problem);
  }

  /**
   * Whether this is an input topic, which may have any number of partitions. A producer may have
   * created it before Interlock first ran, and its records are repartitioned on the way to a
   * journal.
   */
  private static boolean isFeed(String name) {
    for (Topic topic : Topic.values()) {
      if (topic.topicName().equals(name)) {
        return topic.kind() == Topic.Kind.FEED;
      }
    }
    return false;
  }

  private int partitions(Map<String, TopicDescription> present) {
    if (layout.partitions() != null) {
      return layout.partitions();
    }
    TopicDescription reference = present.get(Topic.NETWORKS.topicName());
    return reference == null ? layout.defaultPartitions() : reference.partitions().size();
  }

  private Map<String, TopicDescription> describe() {
    Map<String, TopicDescription> present = new LinkedHashMap<>();
    admin
        .describeTopics(Set.copyOf(wanted.keySet()))
        .topicNameValues()
        .forEach(
            (name, answer) ->
                KafkaFutures.awaitUnless(answer, UnknownTopicOrPartitionException.class)
                    .ifPresent(topic -> present.put(name, topic)));
    return present;
  }

  /** Brokers learn of a new topic a moment after the controller has confirmed it. */
  private void awaitVisible() {
    for (int tries = 0; tries < 500 && describe().size() < wanted.size(); tries++) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(20));
    }
  }

  private static ConfigResource resource(String topic) {
    return new ConfigResource(ConfigResource.Type.TOPIC, topic);
  }

  private static String value(Config config, String name) {
    ConfigEntry entry = config.get(name);
    return entry == null || entry.value() == null ? "0" : entry.value();
  }
}
