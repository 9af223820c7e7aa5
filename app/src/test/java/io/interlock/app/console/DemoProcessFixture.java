package io.interlock.app.console;

import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.interlock.app.ChildProcess;
import io.interlock.app.CommandResult;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.wire.RecordTrust;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;

/** The demo as a process, held at its first interval. A test may add a network of its own. */
final class DemoProcessFixture implements AutoCloseable {
  static final String TOKEN = "a-token-for-these-tests";

  final String url;
  final KafkaCluster cluster;
  private final Path data;
  private final Path tokenFile;
  private final ChildProcess process;
  private final KafkaRecordPublisher publisher;
  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  DemoProcessFixture(Path folder) throws IOException {
    RecordTrust.grant();
    data = folder.resolve("data");
    tokenFile = Files.writeString(folder.resolve("token"), TOKEN + "\n");
    process =
        ChildProcess.of("demo", "--pace", "1h", "--data-dir", data, "--http-token-file", tokenFile);
    url = process.awaitPrinted("Console at (\\S+/)\\s").group(1);
    cluster = new KafkaCluster(process.awaitBroker(), Map.of());
    publisher = new KafkaRecordPublisher(cluster.producer());
    process.awaitPrinted("interval 1 +load");
    await().atMost(ChildProcess.MAX_WAIT).until(() -> send(request("health")).statusCode() == 200);
  }

  /** Adds a network, and waits until its first routes are in place. */
  void add(String network, Topology topology, TrafficMatrix traffic) {
    publish(Topic.LINK_STATE, network, topology);
    publish(Topic.TRAFFIC_MATRIX, network, traffic);
    awaitStatus(network, status -> status.at("/last/outcome").asText().equals("completed"));
  }

  void publish(Topic topic, String network, SpecificRecord record) {
    publisher.publish(topic, network, record).join();
  }

  /** Runs a command on one network. */
  CommandResult cli(String network, Object... args) {
    Stream<Object> where =
        Stream.of("--data-dir", data, "--http-token-file", tokenFile, "--network", network);
    return CommandResult.of(Stream.concat(Stream.of(args), where).toArray());
  }

  JsonNode awaitStatus(String network, Predicate<JsonNode> test) {
    return await().atMost(ChildProcess.MAX_WAIT).until(() -> get(network, ""), test);
  }

  JsonNode get(String network, String path) throws IOException {
    return new ObjectMapper().readTree(text("api/networks/" + network + path));
  }

  String text(String path) {
    return send(request(path).header("Authorization", "Bearer " + TOKEN)).body();
  }

  HttpResponse<String> post(String network, String action, String body, String token) {
    HttpRequest.Builder request =
        request("api/networks/" + network + "/" + action)
            .header("Content-Type", "application/json")
            .POST(HttpRequest.BodyPublishers.ofString(body));
    return send(token.isEmpty() ? request : request.header("Authorization", "Bearer " + token));
  }

  private HttpRequest.Builder request(String path) {
    return HttpRequest.newBuilder(URI.create(url + path));
  }

  private HttpResponse<String> send(HttpRequest.Builder request) {
    return http.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString()).join();
  }

  @Override
  public void close() throws IOException {
    publisher.close();
    process.close();
  }
}
