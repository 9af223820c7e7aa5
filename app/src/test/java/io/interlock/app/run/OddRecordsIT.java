package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import io.interlock.app.FourSwitchNetwork;
import io.interlock.app.KafkaTopicObserver;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.records.DeadLetter;
import io.interlock.records.Outcome;
import io.interlock.records.Resumed;
import io.interlock.records.Tick;
import io.interlock.records.UpdateReport;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Records that Kafka accepts and no careful producer writes, on topics that were made beforehand
 * with Kafka's defaults, so that producers choose the timestamps.
 */
@Timeout(240)
class OddRecordsIT {
  private static final String GNMIC = "telemetry";
  private static final String FLOWS = "flows";
  private static final long NO_TIMESTAMP = -1;

  private static ChildProcess broker;
  private static ChildProcess controller;
  private static KafkaCluster cluster;
  private static KafkaProducer<byte[], byte[]> producer;
  private static KafkaTopicObserver observer;

  @BeforeAll
  static void start(@TempDir Path folder) throws Exception {
    broker = ChildProcess.of("broker", "--data-dir", folder.resolve("kafka"), "--broker-port", 0);
    String servers = broker.awaitBroker();
    cluster = new KafkaCluster(servers, Map.of());
    try (Admin admin = cluster.admin()) {
      admin
          .createTopics(
              Stream.concat(inputs(), Stream.of(GNMIC, FLOWS))
                  .map(name -> new NewTopic(name, 1, (short) 1))
                  .toList())
          .all()
          .get();
    }
    controller =
        ChildProcess.of(
            "run",
            "--bootstrap-servers",
            servers,
            "--partitions",
            1,
            "--gnmic",
            GNMIC,
            "--goflow2",
            FLOWS,
            "--http",
            "127.0.0.1:0",
            "--data-dir",
            folder.resolve("run"));
    controller.awaitPrinted("Waiting for events");
    producer =
        new KafkaProducer<>(
            Map.of(
                "bootstrap.servers",
                servers,
                "compression.type",
                "gzip",
                "max.request.size",
                20 << 20),
            new ByteArraySerializer(),
            new ByteArraySerializer());
    observer = new KafkaTopicObserver(cluster, Topic.REPORTS, Topic.DEAD_LETTERS);
  }

  @AfterAll
  static void stop() throws IOException {
    try (ChildProcess unusedBroker = broker;
        ChildProcess unusedController = controller) {
      producer.close();
      observer.close();
      assertThat(controller.handle().isAlive()).as(controller.printed()).isTrue();
      CommandResult.assertReplays("--bootstrap-servers", cluster.bootstrapServers());
    }
  }

  @Test
  void recordsWithNoTimestampOrAWrongOneAreAccepted() throws Exception {
    send(Topic.LINK_STATE, "stamps", NO_TIMESTAMP, FourSwitchNetwork.TOPOLOGY);
    send(Topic.TRAFFIC_MATRIX, "stamps", future(), FourSwitchNetwork.traffic(1000, 60));
    awaitApplied("stamps", 1, 1);
    for (long stampMs : List.of(NO_TIMESTAMP, 1L, future())) {
      send(Topic.UPDATE_JOURNAL, "stamps", stampMs, new Resumed());
    }
    send(Topic.INGEST_JOURNAL, "stamps", future(), FourSwitchNetwork.traffic(2000, 70));
    awaitApplied("stamps", 2, 1);
    send(Topic.LINK_STATE, "stamps", 1, FourSwitchNetwork.cut("B", "D"));
    awaitApplied("stamps", 2, 2);

    assertThat(observer.all("stamps", DeadLetter.class)).isEmpty();
    JsonNode entries =
        CommandResult.assertReplays(
                "--bootstrap-servers", cluster.bootstrapServers(), "--network", "stamps", "--list")
            .get("entries");
    assertThat(entries)
        .isNotEmpty()
        .allSatisfy(
            entry ->
                assertThat(Instant.parse(entry.get("time").asText()))
                    .isBetween(Instant.now().minus(Duration.ofMinutes(10)), Instant.now()));
  }

  @Test
  void forgedHeadersAndTicksHoldNothingUp() throws Exception {
    String far = "9".repeat(17);
    send(
        Topic.INGEST_JOURNAL,
        "forged",
        NO_TIMESTAMP,
        FourSwitchNetwork.TOPOLOGY,
        header("interlock.source", "interlock.traffic-matrix:0:" + far + ":" + far),
        header("interlock.origin", "ingest+work:0:-1"),
        header("interlock.producer-stamp", "x"),
        new RecordHeader("interlock.resent", (byte[]) null));
    send(Topic.UPDATE_JOURNAL, "forged", NO_TIMESTAMP, new Tick(Long.MAX_VALUE));
    send(
        Topic.TRAFFIC_MATRIX,
        "forged",
        NO_TIMESTAMP,
        FourSwitchNetwork.traffic(1000, 60),
        header("interlock.source", "interlock.traffic-matrix:0:" + far + ":" + far));
    awaitApplied("forged", 1, 1);

    assertThat(observer.all("forged", DeadLetter.class))
        .singleElement()
        .satisfies(letter -> assertThat(letter.getReason()).contains("Tick"));
  }

  @Test
  void whatCannotBeReadBecomesADeadLetterOnEveryTopic() throws Exception {
    send(Topic.LINK_STATE, "default", NO_TIMESTAMP, FourSwitchNetwork.TOPOLOGY);
    // The relay begins at the end of a topic that has no recent timestamp.
    observer.awaitUntil(
        () -> {
          sendUndated(FLOWS);
          return !observer.all("default", DeadLetter.class).isEmpty();
        });
    // A topology whose list of switches claims two billion elements.
    byte[] endless = Arrays.copyOf(Codec.encode(FourSwitchNetwork.TOPOLOGY), 15);
    System.arraycopy(
        new byte[] {(byte) 0x80, (byte) 0xD0, (byte) 0xAC, (byte) 0xF3, 0x0E}, 0, endless, 10, 5);
    byte[] nested = ("{\"a\":" + "[".repeat(200_000)).getBytes(StandardCharsets.UTF_8);
    Header large = new RecordHeader("large", new byte[3 << 20]);
    List<RecordMetadata> sent = new ArrayList<>();
    for (String topic : Stream.concat(inputs(), Stream.of(GNMIC, FLOWS)).toList()) {
      sent.add(send(topic, null, NO_TIMESTAMP, null));
      sent.add(send(topic, new byte[] {(byte) 0xFF, (byte) 0xC0}, future(), new byte[] {1}));
      sent.add(send(topic, new byte[2 << 20], NO_TIMESTAMP, new byte[] {1}));
      sent.add(send(topic, null, NO_TIMESTAMP, new byte[5 << 20], large));
      sent.add(send(topic, null, NO_TIMESTAMP, endless));
      sent.add(send(topic, null, NO_TIMESTAMP, nested));
    }

    await()
        .atMost(ChildProcess.MAX_WAIT)
        .untilAsserted(
            () -> {
              observer.poll();
              assertThat(observer.all("default", DeadLetter.class))
                  .map(letter -> letter.getTopic() + "-0@" + letter.getOffset())
                  .containsAll(sent.stream().map(RecordMetadata::toString).toList());
            });
    send(Topic.TRAFFIC_MATRIX, "default", NO_TIMESTAMP, FourSwitchNetwork.traffic(1000, 60));
    awaitApplied("default", 1, 1);
    URI health = URI.create(controller.awaitPrinted("Console at (\\S+)").group(1) + "health");
    HttpResponse<String> answer =
        HttpClient.newHttpClient()
            .send(HttpRequest.newBuilder(health).build(), HttpResponse.BodyHandlers.ofString());
    assertThat(answer.statusCode()).as(answer.body()).isEqualTo(200);
  }

  private static void sendUndated(String topic) {
    assertThatCode(() -> send(topic, null, NO_TIMESTAMP, new byte[] {1}))
        .doesNotThrowAnyException();
  }

  private static Stream<String> inputs() {
    return Arrays.stream(Topic.values())
        .filter(topic -> topic.kind() == Topic.Kind.FEED || topic.kind() == Topic.Kind.JOURNAL)
        .map(Topic::topicName);
  }

  /** Nearly as late as a broker accepts by default. */
  private static long future() {
    return Instant.now().plus(Duration.ofMinutes(59)).toEpochMilli();
  }

  private static void awaitApplied(String network, long interval, long view) {
    observer.await(
        network,
        UpdateReport.class,
        report ->
            report.getInterval() == interval
                && report.getView() == view
                && report.getOutcome() == Outcome.COMPLETED);
  }

  private static Header header(String name, String text) {
    return new RecordHeader(name, text.getBytes(StandardCharsets.UTF_8));
  }

  private static void send(
      Topic topic, String network, long stampMs, SpecificRecord record, Header... headers)
      throws Exception {
    send(
        topic.topicName(),
        network.getBytes(StandardCharsets.UTF_8),
        stampMs,
        Codec.encode(record),
        headers);
  }

  private static RecordMetadata send(
      String topic, byte[] key, long stampMs, byte[] value, Header... headers) throws Exception {
    // Java's constructor refuses a timestamp of -1, which other clients send.
    return producer
        .send(
            new ProducerRecord<>(topic, null, key, value, List.of(headers)) {
              @Override
              public Long timestamp() {
                return stampMs;
              }
            })
        .get();
  }
}
