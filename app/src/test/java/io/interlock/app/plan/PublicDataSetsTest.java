package io.interlock.app.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.interlock.app.CommandResult;
import io.interlock.app.PublicDataSetFiles;
import io.interlock.ingest.files.InputFileReader;
import io.interlock.records.FlowDemand;
import io.interlock.records.Link;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import io.interlock.schemas.network.FlowRates;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.jgrapht.graph.DefaultEdge;
import org.jgrapht.graph.Pseudograph;
import org.jgrapht.nio.graphml.GraphMLImporter;
import org.jgrapht.util.SupplierUtil;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each public file against a count that shares no code with Interlock's readers. */
class PublicDataSetsTest {
  private static final double DEFAULT_MBPS = 1234;

  private final InputFileReader files = new InputFileReader(notice -> {});

  /** Amounts by ordered pair of distinct nodes. */
  private static final class Count {
    final Map<List<Object>, Double> pairs = new HashMap<>();

    void add(Object from, Object to, double amount, boolean directed) {
      if (!from.equals(to)) {
        pairs.merge(List.of(from, to), amount, Double::sum);
        if (!directed) {
          pairs.merge(List.of(to, from), amount, Double::sum);
        }
      }
    }

    void check(Path file, List<Double> amounts) {
      assertThat(amounts).as(file.toString()).hasSize(pairs.size());
      assertThat(sum(amounts.stream()))
          .as(file.toString())
          .isCloseTo(sum(pairs.values().stream()), withinPercentage(1e-7));
    }

    private static double sum(Stream<Double> amounts) {
      return amounts.mapToDouble(Double::doubleValue).sum();
    }
  }

  @Test
  void readsEachZooNetworkAlikeFromGraphMlAndGml() throws IOException {
    for (Path file : list("zoo", ".graphml")) {
      Pseudograph<String, DefaultEdge> graph =
          new Pseudograph<>(SupplierUtil.createStringSupplier(), DefaultEdge::new, false);
      Map<DefaultEdge, Double> speeds = new HashMap<>();
      GraphMLImporter<String, DefaultEdge> importer = new GraphMLImporter<>();
      importer.setSchemaValidation(false);
      importer.addEdgeAttributeConsumer(
          (key, value) -> {
            if (key.getSecond().equals("LinkSpeedRaw")) {
              speeds.put(key.getFirst(), Double.parseDouble(value.getValue()) / 1e6);
            }
          });
      importer.importGraph(graph, file.toFile());
      Count count = new Count();
      for (DefaultEdge edge : graph.edgeSet()) {
        double mbps = speeds.getOrDefault(edge, DEFAULT_MBPS);
        count.add(graph.getEdgeSource(edge), graph.getEdgeTarget(edge), mbps, false);
      }

      Topology topology = check(file, graph.vertexSet().size(), count);
      Topology fromGml = read(Path.of(file.toString().replace(".graphml", ".gml")));
      assertThat(fromGml).as(file.toString()).isEqualTo(topology);
    }
  }

  @Test
  void readsEachRepetitaGraphAndItsDemands() throws IOException {
    for (Path file : list("repetita", ".graph")) {
      Count links = new Count();
      rows(file, "\\s+", 6).forEach(row -> links.add(row[1], row[2], kilo(row[4]), true));
      Topology topology = check(file, (int) rows(file, "\\s+", 3).count(), links);
      String name = file.getFileName().toString().replace("graph", "");
      for (Path demands : list("repetita", ".demands")) {
        if (demands.getFileName().toString().startsWith(name)) {
          Count flows = new Count();
          rows(demands, "\\s+", 4).forEach(row -> flows.add(row[1], row[2], kilo(row[3]), true));
          flows.check(demands, rates(files.demands(demands, topology)));
        }
      }
    }
  }

  @Test
  void readsEachNodeLinkFile() throws IOException {
    for (Path file : list("node-link", ".json")) {
      JsonNode json = new ObjectMapper().readTree(file.toFile());
      Count count = new Count();
      for (JsonNode link : json.has("links") ? json.get("links") : json.get("edges")) {
        double mbps = link.path("capacity").asDouble(DEFAULT_MBPS);
        count.add(link.get("source"), link.get("target"), mbps, json.get("directed").asBoolean());
      }
      check(file, json.get("nodes").size(), count);
    }
  }

  @Test
  void readsEachMeasuredSeries() throws IOException {
    for (Path file : list("measured", ".json")) {
      JsonNode json = new ObjectMapper().readTree(file.toFile());
      Count links = new Count();
      for (JsonNode link : json.get("links")) {
        boolean directed = link.path("directed").asBoolean();
        links.add(link.get("from"), link.get("to"), link.get("capacity").asDouble(), directed);
      }
      Topology topology = check(file, json.get("switches").size(), links);
      Path series = Path.of(file.toString().replace(".json", ".csv"));
      Count flows = new Count();
      rows(series, ",", 4)
          .forEach(r -> flows.add(r[0] + r[1], r[0] + r[2], Double.parseDouble(r[3]), true));
      flows.check(series, rates(files.demands(series, topology)));
    }
  }

  @Test
  void plansOnANetworkThatHasNoCapacities(@TempDir Path folder) throws IOException {
    Path zoo = PublicDataSetFiles.file("zoo/Abilene.gml");
    Path demands = Files.writeString(folder.resolve("d"), "src,dst,mbps\nSeattle,New York,2.5G\n");

    assertThat(CommandResult.of("plan", "--topology", zoo, "--demands", demands).err())
        .contains("has no capacity; give one with --default-capacity");
    JsonNode plan =
        CommandResult.of(
                "plan", "--topology", zoo, "--demands", demands, "--default-capacity=10G", "--json")
            .json();
    assertThat(plan.get("maxUtilization").asDouble()).isEqualTo(0.25);
  }

  private Topology check(Path file, int switches, Count links) {
    Topology topology = read(file);
    assertThat(topology.getSwitches()).as(file.toString()).hasSize(switches);
    links.check(file, topology.getLinks().stream().map(Link::getCapacityMbps).toList());
    return topology;
  }

  private Topology read(Path file) {
    return files.topology(file, OptionalDouble.of(DEFAULT_MBPS));
  }

  private static List<Double> rates(List<TrafficMatrix> series) {
    Stream<FlowDemand> flows = series.stream().flatMap(matrix -> matrix.getFlows().stream());
    return flows.map(FlowRates::demandMbps).toList();
  }

  private static double kilo(String number) {
    return Double.parseDouble(number) / 1000;
  }

  /** The lines of this many fields, below the one that heads them. */
  private static Stream<String[]> rows(Path file, String separator, int fields) throws IOException {
    return Files.readAllLines(file).stream()
        .map(line -> line.strip().split(separator, -1))
        .filter(row -> row.length == fields)
        .skip(1);
  }

  private static List<Path> list(String folder, String suffix) throws IOException {
    try (Stream<Path> all = Files.walk(PublicDataSetFiles.file(folder))) {
      List<Path> found = all.filter(file -> file.toString().endsWith(suffix)).sorted().toList();
      assertThat(found).isNotEmpty();
      return found;
    }
  }
}
