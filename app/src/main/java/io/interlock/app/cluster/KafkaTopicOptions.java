package io.interlock.app.cluster;

import io.interlock.app.cli.DurationConverter;
import io.interlock.journal.client.KafkaTopicAdmin;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that shape topics as they are created. */
public final class KafkaTopicOptions {
  private static final Duration MIN_RETENTION = Duration.ofMinutes(1);

  @Option(
      names = "--partitions",
      paramLabel = "N",
      description = "Partitions of each topic (default: 8 on a cluster, 1 on Interlock's broker).")
  private @Nullable Integer partitions;

  @Option(
      names = "--replication",
      paramLabel = "N",
      description = "Copies of each new topic (default: one a broker, up to 3).")
  private @Nullable Integer replication;

  @Option(
      names = "--retention",
      paramLabel = "TIME",
      converter = DurationConverter.class,
      description =
          "How long new topics keep records, and so how far replay reaches (default: 7d).")
  private Duration retention = Topic.DEFAULT_RETENTION;

  public void validate() {
    if (partitions != null && (partitions < 1 || partitions > 1024)) {
      throw new BadInputException("--partitions " + partitions + " is not from 1 to 1024");
    }
    if (replication != null && (replication < 1 || replication > 9)) {
      throw new BadInputException("--replication " + replication + " is not from 1 to 9");
    }
    if (retention.compareTo(MIN_RETENTION) < 0) {
      throw new BadInputException("--retention must be a minute or more");
    }
  }

  public KafkaTopicAdmin.CreationSettings layout(KafkaClusterConnection connection) {
    validate();
    int usual = connection.isEmbedded() ? 1 : Topic.CLUSTER_PARTITIONS;
    return new KafkaTopicAdmin.CreationSettings(partitions, usual, replication, retention);
  }
}
