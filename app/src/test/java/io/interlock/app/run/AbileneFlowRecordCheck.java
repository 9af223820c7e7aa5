package io.interlock.app.run;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.app.KafkaTopicObserver;
import io.interlock.app.PublicDataSetFiles;
import io.interlock.ingest.collectors.FlowRecordAggregator;
import io.interlock.ingest.files.InputFileReader;
import io.interlock.ingest.relay.CollectorRelayThreads;
import io.interlock.ingest.relay.CollectorTopics;
import io.interlock.ingest.relay.IngestConfig;
import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.records.Alias;
import io.interlock.records.DeadLetter;
import io.interlock.records.FlowDemand;
import io.interlock.records.IngestSettings;
import io.interlock.records.Interval;
import io.interlock.records.Inventory;
import io.interlock.records.Resumed;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.records.TrafficSample;
import io.interlock.schemas.network.FlowRates;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jgrapht.Graph;
import org.jgrapht.alg.shortestpath.BFSShortestPath;
import org.jgrapht.graph.DefaultEdge;
import org.jgrapht.graph.builder.GraphTypeBuilder;

/**
 * Abilene's measured matrices as goflow2 would report them: every router on a path samples on its
 * own, only half of the routers are known by address, one's clock is three hours slow, and some
 * records are delivered twice.
 */
final class AbileneFlowRecordCheck {
  private static final String NETWORK = "abilene";
  private static final String GOFLOW2 = "abilene-goflow2";
  private static final String PMACCT = "abilene-pmacct";
  private static final long WINDOW_MS = 300_000;
  private static final int RECORDS_PER_WINDOW = 3;
  private static final int SAMPLING_RATE = 100;
  private static final int PACKET_BYTES = 1000;
  private static final int SLOW_ROUTER = 2;
  private static final long SLOW_BY_MS = 3 * 3_600_000;

  private final Random random = new Random(1);
  private final Graph<Integer, DefaultEdge> graph =
      GraphTypeBuilder.<Integer, DefaultEdge>directed().edgeClass(DefaultEdge.class).buildGraph();
  private Network network;

  /** Sends them, and then the real pmacct records, through a cluster whose ingest stage runs. */
  void checkThrough(KafkaCluster cluster) throws IOException {
    InputFileReader files = new InputFileReader(notice -> {});
    Topology topology =
        files.topology(PublicDataSetFiles.file("measured/abilene.json"), OptionalDouble.empty());
    List<TrafficMatrix> series =
        files.demands(PublicDataSetFiles.file("measured/abilene.csv"), topology);
    use(topology);
    IngestSettings settings =
        IngestSettings.newBuilder()
            .setWindowMs(WINDOW_MS)
            .setGraceMs(WINDOW_MS)
            .setDemandFactor(1)
            .setAliases(aliases())
            .build();
    CollectorTopics topics =
        new CollectorTopics(List.of(GOFLOW2, PMACCT), List.of(), List.of(), List.of());
    try (KafkaTopicObserver observer =
            new KafkaTopicObserver(
                cluster, Topic.INGEST_JOURNAL, Topic.SITES, Topic.TE_JOURNAL, Topic.DEAD_LETTERS);
        Producer<String, byte[]> producer = cluster.producer();
        CollectorRelayThreads relays = new CollectorRelayThreads(cluster, "test", NETWORK)) {
      KafkaRecordPublisher publisher = new KafkaRecordPublisher(producer);
      publisher.publish(Topic.LINK_STATE, NETWORK, topology).join();
      // The process first tells a new network its own settings, which these then replace.
      observer.await(NETWORK, Resumed.class, any -> true);
      publisher.publish(Topic.INGEST_JOURNAL, NETWORK, settings).join();
      observer.await(NETWORK, Inventory.class, sites -> !sites.getAliases().isEmpty());
      relays.start(new IngestConfig(settings, topics, FlowRecordAggregator.Options.DEFAULTS));
      givesBack(series, producer, observer);
      acceptsPmacct(producer, observer);
    }
  }

  private void givesBack(
      List<TrafficMatrix> series, Producer<String, byte[]> producer, KafkaTopicObserver observer) {
    for (TrafficMatrix matrix : series) {
      records(matrix).forEach(record -> send(producer, GOFLOW2, record));
    }
    long lastMs = series.get(series.size() - 1).getTimeMs();
    // Later traffic is what closes the last window.
    send(producer, GOFLOW2, record(0, 0, 1, 1, lastMs + 3 * WINDOW_MS));
    observer.await(NETWORK, Interval.class, interval -> interval.getTimeMs() == lastMs);
    // The slow router's last second falls after the series, in a window that holds all demand.
    List<Interval> measured =
        observer.all(NETWORK, Interval.class).stream()
            .filter(i -> i.getTimeMs() <= lastMs)
            .toList();
    double error = error(series, measured);
    System.out.printf(
        "%d flow records gave back Abilene within %.2f%%%n", recordsRead(observer), 100 * error);
    assertThat(measured).hasSameSizeAs(series);
    assertThat(error).isLessThan(0.02);
  }

  private void acceptsPmacct(Producer<String, byte[]> producer, KafkaTopicObserver observer)
      throws IOException {
    long before = recordsRead(observer);
    List<String> records = pmacctRecords();
    records.forEach(record -> send(producer, PMACCT, record));
    send(producer, PMACCT, "the end");
    observer.await(NETWORK, DeadLetter.class, letter -> letter.getOffset() == records.size());
    assertThat(observer.all(NETWORK, DeadLetter.class)).hasSize(1);
    observer.await(NETWORK, TrafficSample.class, any -> recordsRead(observer) > before + 100);
  }

  /** The sum of the errors of all flows in all intervals, over the sum of their demands. */
  private static double error(List<TrafficMatrix> series, List<Interval> intervals) {
    Map<String, Double> difference = new HashMap<>();
    double total = 0;
    for (TrafficMatrix matrix : series) {
      for (FlowDemand flow : matrix.getFlows()) {
        difference.put(matrix.getTimeMs() + flow.getId(), FlowRates.demandMbps(flow));
        total += FlowRates.demandMbps(flow);
      }
    }
    for (Interval interval : intervals) {
      for (FlowDemand flow : interval.getFlows()) {
        difference.merge(
            interval.getTimeMs() + flow.getId(), -FlowRates.demandMbps(flow), Double::sum);
      }
    }
    return difference.values().stream().mapToDouble(Math::abs).sum() / total;
  }

  private void use(Topology topology) {
    network = new Network(topology);
    IntStream.range(0, network.switchCount()).forEach(graph::addVertex);
    for (int link = 0; link < network.linkCount(); link++) {
      graph.addEdge(network.from(link), network.to(link));
    }
  }

  private List<Alias> aliases() {
    return IntStream.range(0, network.switchCount() / 2)
        .mapToObj(node -> new Alias("192.0.2." + node, network.node(node).getId()))
        .toList();
  }

  private List<String> records(TrafficMatrix matrix) {
    List<String> records = new ArrayList<>();
    for (int part = 1; part <= RECORDS_PER_WINDOW; part++) {
      long endMs = matrix.getTimeMs() + part * WINDOW_MS / RECORDS_PER_WINDOW;
      for (FlowDemand flow : matrix.getFlows()) {
        int src = network.switchNumber(flow.getSrc());
        int dst = network.switchNumber(flow.getDst());
        double bytes = FlowRates.demandMbps(flow) * 125 * WINDOW_MS / RECORDS_PER_WINDOW;
        for (int router : BFSShortestPath.findPathBetween(graph, src, dst).getVertexList()) {
          long packets = poisson(bytes / PACKET_BYTES / SAMPLING_RATE);
          int copies = packets == 0 ? 0 : random.nextInt(10) == 0 ? 2 : 1;
          records.addAll(Collections.nCopies(copies, record(router, src, dst, packets, endMs)));
        }
      }
    }
    return records;
  }

  private String record(int router, int src, int dst, long packets, long endMs) {
    long ownEndMs = endMs - (router == SLOW_ROUTER ? SLOW_BY_MS : 0);
    return """
        {"sampler_address": "192.0.2.%s", "src_addr": "%s", "dst_addr": "%s", "bytes": %s,
         "sampling_rate": %s, "time_flow_start_ns": %s000000, "time_flow_end_ns": %s000000,
         "time_received_ns": %s000000}"""
        .formatted(
            router,
            host(src),
            host(dst),
            packets * PACKET_BYTES,
            SAMPLING_RATE,
            ownEndMs - WINDOW_MS / RECORDS_PER_WINDOW,
            ownEndMs,
            endMs + 1000);
  }

  private String host(int node) {
    return network.node(node).getPrefixes().get(0).replace("0/24", "9");
  }

  /** How many arrivals of a Poisson process fall within the mean. */
  private long poisson(double mean) {
    long count = 0;
    for (double time = random.nextExponential(); time < mean; time += random.nextExponential()) {
      count++;
    }
    return count;
  }

  private static long recordsRead(KafkaTopicObserver observer) {
    return observer.all(NETWORK, TrafficSample.class).stream()
        .mapToLong(TrafficSample::getRecords)
        .sum();
  }

  private static List<String> pmacctRecords() throws IOException {
    List<String> records = new ArrayList<>();
    try (Stream<Path> files = Files.list(PublicDataSetFiles.file("pmacct"))) {
      for (Path file : files.filter(each -> each.toString().endsWith(".json")).toList()) {
        Files.readAllLines(file).stream().filter(line -> !line.isBlank()).forEach(records::add);
      }
    }
    return records;
  }

  private static void send(Producer<String, byte[]> producer, String topic, String text) {
    var unused = producer.send(new ProducerRecord<>(topic, text.getBytes(StandardCharsets.UTF_8)));
  }
}
