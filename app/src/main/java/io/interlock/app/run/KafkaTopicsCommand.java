package io.interlock.app.run;

import io.interlock.app.cli.CommandOutput;
import io.interlock.app.cluster.KafkaClusterConnection;
import io.interlock.app.cluster.KafkaClusterOptions;
import io.interlock.app.cluster.KafkaTopicOptions;
import io.interlock.app.pipeline.PipelineStages;
import io.interlock.console.format.TextTable;
import io.interlock.journal.client.KafkaTopicAdmin;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.apache.kafka.clients.admin.Admin;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Creates and checks a deployment's topics. */
@Command(
    name = "topics",
    description = "Creates the topics that are missing, and checks those that exist.",
    footer = {
      "%nExample:",
      "  interlock topics --bootstrap-servers localhost:9092 --retention 30d"
    })
public final class KafkaTopicsCommand implements Callable<Integer> {
  @Mixin private KafkaClusterOptions cluster;
  @Mixin private KafkaTopicOptions layout;
  @Mixin private CommandOutput output;

  @Option(names = "--check", description = "Create nothing, and exit with 1 if anything is wrong.")
  private boolean checkOnly;

  @Override
  public Integer call() {
    layout.validate();
    try (KafkaClusterConnection connection = cluster.connect();
        Admin admin = connection.cluster().admin()) {
      KafkaTopicAdmin topics =
          new KafkaTopicAdmin(admin, layout.layout(connection), PipelineStages.changelogs());
      if (!checkOnly) {
        topics.ensure();
      }
      List<KafkaTopicAdmin.TopicStatus> all = topics.check();
      output.result(
          () -> Map.of("topics", all.stream().map(KafkaTopicsCommand::json).toList()),
          out -> describe(all, out));
      return all.stream().anyMatch(topic -> topic.problem().isPresent())
          ? ExitCode.SOFTWARE
          : ExitCode.OK;
    }
  }

  private static Map<String, Object> json(KafkaTopicAdmin.TopicStatus topic) {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("name", topic.name());
    json.put("partitions", topic.partitions());
    json.put("replication", topic.replication());
    json.put("cleanup", topic.cleanup());
    json.put("retentionMs", topic.retentionMs());
    topic.problem().ifPresent(problem -> json.put("problem", problem));
    return json;
  }

  private static void describe(List<KafkaTopicAdmin.TopicStatus> all, PrintWriter out) {
    TextTable table = new TextTable("topic", "partitions", "copies", "keeps", "problem");
    for (KafkaTopicAdmin.TopicStatus topic : all) {
      table.add(
          topic.name(),
          topic.partitions(),
          topic.replication(),
          retentionText(topic),
          topic.problem().orElse(""));
    }
    table.print(out);
  }

  private static String retentionText(KafkaTopicAdmin.TopicStatus topic) {
    if (topic.cleanup().equals("compact")) {
      return "the newest of each key";
    }
    if (topic.retentionMs() < 0) {
      return "everything";
    }
    double hours = Duration.ofMillis(topic.retentionMs()).toMinutes() / 60.0;
    return hours < 48
        ? TextTable.figure(hours, 1) + " hours"
        : TextTable.figure(hours / 24, 1) + " days";
  }
}
