package io.interlock.app.replay;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.interlock.app.cli.ShutdownSignal;
import io.interlock.app.cluster.KafkaClusterConnection;
import io.interlock.app.cluster.KafkaClusterOptions;
import io.interlock.console.format.AvroRecordJson;
import io.interlock.console.replay.JournalRecordFilter;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaOffsetLookup;
import io.interlock.journal.client.KafkaRecordDecoder.ReceivedRecord;
import io.interlock.journal.client.KafkaTopicFollower;
import io.interlock.journal.runner.KafkaMessage;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.wire.Topic;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.clients.admin.Admin;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Prints a topic as JSON Lines. */
@Command(
    name = "tail",
    description = "Prints a topic's records as JSON, one a line, from the oldest.",
    footer = {"%nExample:", "  interlock tail reports --data-dir data --follow"})
public final class TailTopicCommand implements Runnable {
  private static final String PREFIX = "interlock.";

  @Parameters(paramLabel = "TOPIC", description = "A topic, with or without 'interlock.'.")
  private String name;

  @Mixin private KafkaClusterOptions cluster;
  @Mixin private RecordFilterOptions filterOptions;

  @Option(
      names = {"-f", "--follow"},
      description = "Go on printing new records until stopped.")
  private boolean follow;

  @Option(
      names = "--new",
      description = "Follow, and leave out the records that are there already.")
  private boolean onlyNew;

  @Spec private CommandSpec command;

  @Override
  public void run() {
    Topic topic = topic();
    JournalRecordFilter filter = filterOptions.filter();
    Optional<String> network = cluster.namedNetwork();
    try (ShutdownSignal stop = new ShutdownSignal();
        KafkaClusterConnection connection = cluster.connect()) {
      if (!follow && !onlyNew && isNewerThanDeployment(topic, connection.cluster())) {
        command
            .commandLine()
            .getErr()
            .println(
                topic.topicName()
                    + " holds nothing: the release that last ran here did not have it");
        return;
      }
      try (KafkaTopicFollower follower =
          new KafkaTopicFollower(connection.cluster(), List.of(topic))) {
        print(follower, filter, network, stop);
      }
    }
  }

  private void print(
      KafkaTopicFollower follower,
      JournalRecordFilter filter,
      Optional<String> network,
      ShutdownSignal stop) {
    PrintWriter out = command.commandLine().getOut();
    if (onlyNew) {
      follower.skipHistory();
    }
    // An error on the output means that its reader, such as head, has gone.
    while ((follow || onlyNew || !follower.hasReadHistory())
        && !stop.isRequested()
        && !out.checkError()) {
      for (ReceivedRecord received : follower.poll(Duration.ofMillis(100))) {
        if (network.map(received.network()::equals).orElse(true)
            && filter.accepts(received.value())) {
          out.println(json(received));
        }
      }
    }
  }

  private static boolean isNewerThanDeployment(Topic topic, KafkaCluster cluster) {
    if (topic != Topic.MODES && topic != Topic.PORT_STATISTICS) {
      return false;
    }
    try (Admin admin = cluster.admin()) {
      Set<String> present = new KafkaOffsetLookup(admin).topicNames();
      return present.contains(Topic.NETWORKS.topicName()) && !present.contains(topic.topicName());
    }
  }

  private Topic topic() {
    String whole = name.startsWith(PREFIX) ? name : PREFIX + name;
    for (Topic topic : Topic.values()) {
      if (topic.topicName().equals(whole)) {
        return topic;
      }
    }
    List<String> known = Arrays.stream(Topic.values()).map(Topic::topicName).toList();
    throw new BadInputException(
        "no topic is named " + name + "; the topics are " + String.join(", ", known));
  }

  private static ObjectNode json(ReceivedRecord received) {
    KafkaMessage message = received.last();
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("network", received.network())
            .put("partition", message.position().partition())
            .put("offset", message.offset())
            .put("time", Instant.ofEpochMilli(message.timeMs()).toString());
    if (message.origin() != null) {
      json.put("origin", message.origin().toString());
    }
    return json.setAll(AvroRecordJson.typed(received.value()));
  }
}
