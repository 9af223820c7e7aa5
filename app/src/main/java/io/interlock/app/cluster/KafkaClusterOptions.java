package io.interlock.app.cluster;

import io.interlock.journal.client.KafkaSettingsValidator;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.NetworkName;
import io.interlock.schemas.wire.Topic;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The flags that say which deployment, and which of its networks, a command is about. */
public final class KafkaClusterOptions {
  @Option(
      names = "--data-dir",
      paramLabel = "FOLDER",
      description = "Where a run keeps its state, and without --bootstrap-servers its broker.")
  private @Nullable Path dataDir;

  @Option(
      names = "--bootstrap-servers",
      paramLabel = "HOST:PORT",
      description = "A Kafka cluster to use in place of Interlock's own broker.")
  private @Nullable String bootstrapServers;

  @Option(names = "--network", paramLabel = "NAME", description = "The network's name.")
  private @Nullable String network;

  @Option(
      names = "--kafka",
      paramLabel = "KEY=VALUE",
      description = "A setting for every Kafka client. Put secrets in the --config file instead.")
  private @Nullable Map<String, String> kafka;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  private Map<String, String> configuredKafka = Map.of();

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "A file of flag = value lines. Flags on the command line override it.")
  void configure(Path file) {
    // Inside another mixin, the injected spec is that mixin's and not the command's.
    CommandSpec whole = command.commandLine().getCommandSpec();
    ConfigFile config = ConfigFile.read(file, whole.root());
    whole.defaultValueProvider(config);
    configuredKafka = config.kafkaSettings();
  }

  /** The network that was named, if one was. */
  public Optional<String> namedNetwork() {
    if (network != null && !NetworkName.isValid(network)) {
      throw new BadInputException("--network " + network + ": " + NetworkName.RULE);
    }
    return Optional.ofNullable(network);
  }

  public String network() {
    return namedNetwork().orElse(Topic.DEFAULT_NETWORK);
  }

  /** Opens the folder of a process that stores things: the one named, or else a temporary one. */
  public DataFolder openFolder() {
    return dataDir == null ? DataFolder.temporary() : DataFolder.open(dataDir);
  }

  /** Connects to the cluster named, or else starts a broker in the folder. */
  public KafkaClusterConnection connectOrStart(DataFolder folder, int brokerPort) {
    return bootstrapServers == null
        ? KafkaClusterConnection.embedded(folder, brokerPort, clientSettings())
        : KafkaClusterConnection.to(bootstrapServers, clientSettings());
  }

  /** Connects to a deployment that exists, whether it is running or not. */
  public KafkaClusterConnection connect() {
    if (bootstrapServers != null) {
      return KafkaClusterConnection.to(bootstrapServers, clientSettings());
    }
    if (dataDir == null) {
      throw new BadInputException("name a deployment with --data-dir or --bootstrap-servers");
    }
    return KafkaClusterConnection.toFolder(dataDir, clientSettings());
  }

  private Map<String, String> clientSettings() {
    Map<String, String> settings = new TreeMap<>(configuredKafka);
    if (kafka != null) {
      kafka.keySet().forEach(key -> KafkaSettingsValidator.check(key, "--kafka"));
      settings.putAll(kafka);
    }
    return settings;
  }
}
