package io.interlock.ingest.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;

import io.interlock.records.FlowRoute;
import io.interlock.records.Link;
import io.interlock.records.PathRate;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileFormatRegistryTest {
  private SampleInputFiles samples;

  @BeforeEach
  void open(@TempDir Path folder) {
    samples = new SampleInputFiles(folder);
  }

  @Test
  void readsTheSameLinksFromEveryFormat() {
    assertThat(SampleInputFiles.TOPOLOGIES)
        .allSatisfy(
            text ->
                assertThat(SampleInputFiles.links(samples.topology(text)))
                    .isEqualTo(SampleInputFiles.LINKS));
  }

  @Test
  void readsTheSameDemandsFromEveryFormat() {
    assertThat(SampleInputFiles.DEMANDS)
        .allSatisfy(
            text ->
                assertThat(SampleInputFiles.flows(samples.demands(text)))
                    .isEqualTo(SampleInputFiles.FLOWS));
  }

  @Test
  void fillsInAddressesAndPortsAroundThoseGiven() {
    Topology topology = samples.topology(SampleInputFiles.JSON);

    assertThat(topology.getSwitches())
        .extracting(
            s -> s.getDpid().orElseThrow(), Switch::getPrefixes, s -> s.getEdgePort().orElseThrow())
        .containsExactly(
            tuple("0000000000000001", List.of("10.0.2.0/24"), 2),
            tuple("0000000000000002", List.of("10.0.1.0/24"), 2),
            tuple("0000000000000003", List.of("10.0.3.0/24"), 1));
    assertThat(topology.getLinks())
        .extracting(link -> link.getFromPort().orElseThrow() + ">" + link.getToPort().orElseThrow())
        .containsExactly("1>1", "1>1", "3>2", "2>3");
  }

  @Test
  void makesUpPrefixesOutsideThoseGiven() {
    Topology topology =
        samples.topology(
            """
            {"switches": [{"id": "A", "prefixes": ["10.9.9.9/8", "0.0.0.0/0"]},
                          {"id": "B", "prefixes": ["2001:DB8:0::/32"]}], "links": []}""");

    assertThat(topology.getSwitches())
        .flatExtracting(Switch::getPrefixes)
        .containsExactly("10.0.0.0/8", "0.0.0.0/0", "2001:db8::/32", "240.0.0.0/24");
  }

  @Test
  void followsAStatedRuleForParallelEdgesLoopsRepeatedLabelsAndMissingSpeeds() {
    String gml =
        """
        graph [
          node [ id 0 label "X" ] node [ id 1 label "X" ] node [ id 2 label "Alone" ]
          edge [ source 0 target 1 LinkSpeedRaw 1e9 ]
          edge [ source 1 target 1 ]
          edge [ source 1 target 0 ]
        ]""";
    assertThatThrownBy(() -> samples.topology(gml))
        .hasMessageContainingAll("line 5", "has no capacity", "--default-capacity");

    samples.defaultCapacityMbps = OptionalDouble.of(50);
    Topology topology = samples.topology(gml);
    assertThat(topology.getSwitches())
        .extracting(Switch::getId)
        .containsExactly("X", "X_1", "Alone");
    assertThat(SampleInputFiles.links(topology)).containsExactly("X>X_1 1050.0", "X_1>X 1050.0");
    assertThat(samples.notices)
        .contains(
            "repeated labels get distinct ids: X_1",
            "parallel links add up: X - X_1",
            "self-loops are dropped: at X_1",
            "links with no capacity get the default: X - X_1");
  }

  @Test
  void keepsRepetitaWeightsDelaysAndCoordinates() {
    Topology topology = samples.topology(SampleInputFiles.REPETITA);

    assertThat(topology.getLinks().subList(0, 2))
        .extracting(Link::getIgpWeight, Link::getLatencyMs)
        .containsExactly(tuple(Optional.of(7.0), 1.5), tuple(Optional.of(9.0), 1.5));
    assertThat(topology.getSwitches().get(0).getLatitude()).contains(47.37);
  }

  @Test
  void estimatesLatencyFromCoordinatesOnlyIfTheyAreDegrees() {
    double zurichToBernKm = 95;
    assertThat(samples.topology(SampleInputFiles.SNDLIB).getLinks().get(0).getLatencyMs())
        .isCloseTo(zurichToBernKm / 200, within(0.005));

    Topology onAPage = samples.topology(SampleInputFiles.SNDLIB.replace("6.14", "614"));
    assertThat(onAPage.getLinks()).extracting(Link::getLatencyMs).containsOnly(1.0);
  }

  @Test
  void doesNotCountSndlibModulesThatCouldBeBought() {
    assertThatThrownBy(() -> samples.topology(SampleInputFiles.SNDLIB.replace("10000.00", "0.00")))
        .hasMessageContainingAll("line 13", "--default-capacity");
  }

  @Test
  void ordersASeriesByTimeAndAddsUpRepeatedPairs() {
    List<TrafficMatrix> series =
        samples.demands(
            "time,src,dst,mbps\n600,Bern,Zürich,1\n300,Bern,Zürich,2\n600,bern,Zürich,4\n300,Bern,Bern,9");

    assertThat(series).extracting(TrafficMatrix::getTimeMs).containsExactly(300_000L, 600_000L);
    assertThat(SampleInputFiles.flows(series))
        .containsExactly("Bern>Zürich 2.0", "Bern>Zürich 5.0");
    assertThat(samples.notices).hasSize(2);
  }

  @Test
  void datesAnSndlibMatrix() {
    assertThat(Instant.ofEpochMilli(samples.demands(SampleInputFiles.SNDLIB).get(0).getTimeMs()))
        .isEqualTo("2004-03-01T00:05:00Z");
  }

  @Test
  void readsAMatrixWithNoLabelsOrWithAUnitInItsCorner() {
    assertThat(SampleInputFiles.flows(samples.demands("0 1500 0\n0 0 0\n2.5 0 0\n")))
        .containsAll(SampleInputFiles.FLOWS);
    assertThat(
            SampleInputFiles.flows(
                samples.demands("from/to (Gbps);Bern;Zürich\nZürich;1,5\nGenève;;0,0025")))
        .isEqualTo(SampleInputFiles.FLOWS);
  }

  @Test
  void readsARoutingAndPassesOverItsOtherFields() {
    Topology topology = samples.topology(SampleInputFiles.JSON);
    List<PathRate> paths = List.of(new PathRate(List.of("Zürich", "Bern", "Genève"), 8.5));

    assertThat(samples.files().routing(samples.save(SampleInputFiles.ROUTING), topology))
        .containsExactly(new FlowRoute("f", "Zürich", "Genève", 9.0, paths, 1.0, null));
    assertThat(samples.notices).isEmpty();
  }
}
