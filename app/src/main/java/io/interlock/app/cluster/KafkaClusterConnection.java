package io.interlock.app.cluster;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaFutures;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.CommandFailedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * A Kafka cluster that is known to answer, and the embedded broker that was started for it, if any.
 */
public final class KafkaClusterConnection implements AutoCloseable {
  private static final Duration ANSWER_WITHIN = Duration.ofSeconds(15);
  private static final String BROKER_FOLDER = "kafka";
  private static final String BROKER_ADDRESS = "broker-address";

  /**
   * A broker that is started only to read a folder postpones retention, which would delete an old
   * run's records.
   */
  private static final Map<String, String> KEEP_EVERYTHING =
      Map.of("log.initial.task.delay.ms", Long.toString(Duration.ofDays(3650).toMillis()));

  private final KafkaCluster cluster;
  private final @Nullable EmbeddedKafkaBroker broker;
  private final @Nullable DataFolder folderToClose;

  private KafkaClusterConnection(
      KafkaCluster cluster,
      @Nullable EmbeddedKafkaBroker broker,
      @Nullable DataFolder folderToClose) {
    this.cluster = cluster;
    this.broker = broker;
    this.folderToClose = folderToClose;
  }

  /** Connects to a cluster that runs elsewhere. */
  public static KafkaClusterConnection to(String servers, Map<String, String> clientSettings) {
    KafkaCluster cluster = new KafkaCluster(servers, clientSettings);
    requireReachable(cluster);
    return new KafkaClusterConnection(cluster, null, null);
  }

  /** Starts a broker in a folder that the caller holds open. */
  public static KafkaClusterConnection embedded(
      DataFolder folder, int port, Map<String, String> clientSettings) {
    return start(folder, port, clientSettings, null);
  }

  /** Connects to the broker of a data folder: the one that runs on it, or else one started here. */
  public static KafkaClusterConnection toFolder(Path path, Map<String, String> clientSettings) {
    if (!Files.isDirectory(path.resolve(BROKER_FOLDER))) {
      throw new BadInputException(
          path + " holds no topics; name the --data-dir of a run, or --bootstrap-servers");
    }
    Optional<DataFolder> folder = DataFolder.tryOpen(path);
    if (folder.isPresent()) {
      try {
        return start(folder.get(), 0, clientSettings, folder.get());
      } catch (RuntimeException e) {
        folder.get().close();
        throw e;
      }
    }
    String address =
        DataFolder.readText(path, BROKER_ADDRESS)
            .filter(text -> !text.isEmpty())
            .orElseThrow(
                () -> new CommandFailedException("the broker of " + path + " is still starting"));
    return to(address, clientSettings);
  }

  private static KafkaClusterConnection start(
      DataFolder folder,
      int port,
      Map<String, String> clientSettings,
      @Nullable DataFolder folderToClose) {
    if (!clientSettings
        .getOrDefault("security.protocol", "PLAINTEXT")
        .equalsIgnoreCase("PLAINTEXT")) {
      throw new BadInputException(
          "security.protocol is for a cluster, and needs --bootstrap-servers");
    }
    // The old port may be someone else's by now.
    folder.writeText(BROKER_ADDRESS, "");
    EmbeddedKafkaBroker broker =
        new EmbeddedKafkaBroker(
            folder.path().resolve(BROKER_FOLDER),
            port,
            folderToClose == null ? Map.of() : KEEP_EVERYTHING);
    folder.writeText(BROKER_ADDRESS, broker.address());
    return new KafkaClusterConnection(
        new KafkaCluster(broker.address(), clientSettings), broker, folderToClose);
  }

  private static void requireReachable(KafkaCluster cluster) {
    String servers = cluster.bootstrapServers();
    Admin admin;
    try {
      admin = cluster.admin();
    } catch (KafkaException e) {
      throw new BadInputException(
          "cannot make a Kafka client for " + servers + ": " + cluster.explain(e));
    }
    try {
      DescribeClusterOptions options =
          new DescribeClusterOptions().timeoutMs((int) ANSWER_WITHIN.toMillis());
      KafkaFutures.await(admin.describeCluster(options).nodes());
    } catch (AuthenticationException e) {
      throw new BadInputException(
          "Kafka at " + servers + " refused the credentials: " + cluster.explain(e));
    } catch (TimeoutException e) {
      throw new BadInputException(
          "no Kafka broker at %s answered within %d s; check the address and security.protocol"
              .formatted(servers, ANSWER_WITHIN.toSeconds()),
          e);
    } finally {
      admin.close(Duration.ZERO);
    }
  }

  public KafkaCluster cluster() {
    return cluster;
  }

  public boolean isEmbedded() {
    return broker != null;
  }

  @Override
  public void close() {
    if (broker != null) {
      broker.close();
    }
    if (folderToClose != null) {
      folderToClose.close();
    }
  }
}
