package io.interlock.app.run;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cli.ShutdownSignal;
import io.interlock.app.cluster.DataFolder;
import io.interlock.app.cluster.KafkaClusterConnection;
import java.nio.file.Path;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs the embedded broker by itself. */
@Command(
    name = "broker",
    description = "Runs only Interlock's own Kafka broker, on loopback, for stages to share.",
    footer = {"%nExample:", "  interlock broker --data-dir kafka-data --broker-port 9092"})
public final class KafkaBrokerCommand implements Runnable {
  @Mixin private CommandOutput output;

  @Option(
      names = "--data-dir",
      paramLabel = "FOLDER",
      required = true,
      description = "Where it keeps the topics.")
  private Path dataDir;

  @Option(
      names = "--broker-port",
      paramLabel = "PORT",
      description = "Its port; 0 for any free one (default: 9092).")
  private int port = 9092;

  @Override
  public void run() {
    try (ShutdownSignal stop = new ShutdownSignal();
        DataFolder folder = DataFolder.open(dataDir);
        KafkaClusterConnection connection =
            KafkaClusterConnection.embedded(folder, port, Map.of())) {
      String address = connection.cluster().bootstrapServers();
      output.result(
          () -> Map.of("bootstrapServers", address),
          out -> out.println("Kafka at " + address + ". Ctrl-C stops it."));
      stop.await();
    }
  }
}
