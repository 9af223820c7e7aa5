package io.interlock.schemas.network;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.records.Link;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.network.ShortestPathTree.TieBreak;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class ShortestPathTreeTest {
  private static final double CLOSED = Double.POSITIVE_INFINITY;
  private static final int A = 0;
  private static final int B = 1;
  private static final int C = 2;
  private static final int D = 3;

  /** Two ways from A to D. Switch B is listed before C, but C's links are listed before B's. */
  private static final Network DIAMOND = diamond(1, 1);

  @ParameterizedTest
  @CsvSource({"FIRST_FOUND, AC CD", "NEAREST_NEIGHBOUR, AC CD", "FIRST_LISTED_NEIGHBOUR, AB BD"})
  void breaksATieBetweenANearAndAFarNeighbour(TieBreak tieBreak, String expected) {
    assertThat(pathToD(UsableLinks.allUp(DIAMOND), tieBreak, 1, 2, 2, 1)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({
    "FIRST_FOUND, AC CD",
    "NEAREST_NEIGHBOUR, AB BD",
    "FIRST_LISTED_NEIGHBOUR, AB BD",
    "LEAST_LATENCY, AC CD"
  })
  void breaksATieBetweenEquallyNearNeighbours(TieBreak tieBreak, String expected) {
    assertThat(pathToD(UsableLinks.allUp(DIAMOND), tieBreak, 1, 1, 1, 1)).isEqualTo(expected);
  }

  @Test
  void latencyBreaksATieButNeverOutweighsCost() {
    UsableLinks slowThroughC = UsableLinks.allUp(diamond(9, 1));
    UsableLinks slowThroughB = UsableLinks.allUp(diamond(1, 9));

    assertThat(pathToD(slowThroughC, TieBreak.LEAST_LATENCY, 1, 1, 1, 1)).isEqualTo("AB BD");
    assertThat(pathToD(slowThroughB, TieBreak.LEAST_LATENCY, 1, 1, 1, 1)).isEqualTo("AC CD");
    assertThat(pathToD(slowThroughC, TieBreak.LEAST_LATENCY, 1, 1, 1, 2)).isEqualTo("AC CD");
  }

  @Test
  void listsLinksInAPacketsOrderInBothDirections() {
    UsableLinks links = UsableLinks.allUp(DIAMOND);
    double[] costs = {1, 1, 3, 3};
    ShortestPathTree from = ShortestPathTree.fromRoot(links, TieBreak.FIRST_FOUND);
    ShortestPathTree toward = ShortestPathTree.towardRoot(links, TieBreak.FIRST_FOUND);

    assertThat(describe(from.compute(A, costs).path(D))).isEqualTo("AC CD");
    assertThat(describe(toward.compute(D, costs).path(A))).isEqualTo("AC CD");
    assertThat(from.nearestFirst()).containsExactly(A, C, D, B);
    assertThat(toward.nearestFirst()).containsExactly(D, C, A, B);
    assertThat(from.parentLink(D)).isEqualTo(DIAMOND.linkNumber("C", "D"));
    assertThat(toward.parentLink(A)).isEqualTo(DIAMOND.linkNumber("A", "C"));
    assertThat(from.depth()).isEqualTo(2);
    assertThat(from.compute(D, costs).nearestFirst()).containsExactly(D);
  }

  @ParameterizedTest
  @EnumSource
  void aSwitchClosedToTransitCanStillStartAndEndAPath(TieBreak tieBreak) {
    UsableLinks links = new UsableLinks(DIAMOND, link -> true, node -> node == B);
    double[] costs = {1, 1, 3, 3};

    assertThat(pathToD(links, tieBreak, costs)).isEqualTo("AB BD");
    assertThat(ShortestPathTree.fromRoot(links, tieBreak).compute(A, costs).reaches(C)).isTrue();
    assertThat(describe(ShortestPathTree.towardRoot(links, tieBreak).compute(D, costs).path(A)))
        .isEqualTo("AB BD");
  }

  @ParameterizedTest
  @EnumSource
  void avoidsLinksThatAreUnusableOrInfinitelyCostly(TieBreak tieBreak) {
    UsableLinks withoutFirst = new UsableLinks(DIAMOND, link -> link != 0, node -> true);

    assertThat(pathToD(withoutFirst, tieBreak, 1, 1, 3, 3)).isEqualTo("AB BD");
    assertThat(pathToD(UsableLinks.allUp(DIAMOND), tieBreak, 1, CLOSED, 3, 3)).isEqualTo("AB BD");

    ShortestPathTree cut =
        ShortestPathTree.fromRoot(withoutFirst, tieBreak)
            .compute(A, new double[] {1, 1, 3, CLOSED});
    assertThat(cut.reaches(D)).isFalse();
    assertThat(cut.distance(D)).isInfinite();
    assertThat(cut.path(D)).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void agreesWithBellmanFordOnRandomNetworks(TieBreak tieBreak) {
    for (int seed = 0; seed < 40; seed++) {
      Random random = new Random(seed);
      Network network = randomNetwork(random, 2 + seed / 2);
      // Small whole costs make many ties, and sum without rounding.
      double[] costs =
          random.ints(network.linkCount(), 0, 5).mapToDouble(n -> n == 0 ? CLOSED : n).toArray();
      IntPredicate transit = node -> node % 5 != 1;
      UsableLinks links = new UsableLinks(network, link -> true, transit);
      ShortestPathTree from = ShortestPathTree.fromRoot(links, tieBreak);
      ShortestPathTree toward = ShortestPathTree.towardRoot(links, tieBreak);

      for (int source = 0; source < network.switchCount(); source++) {
        double[] expected = bellmanFord(network, costs, transit, source);
        from.compute(source, costs);
        for (int target = 0; target < expected.length; target++) {
          toward.compute(target, costs);
          assertThat(new double[] {from.distance(target), toward.distance(source)})
              .as("seed %d, from %d to %d", seed, source, target)
              .containsOnly(expected[target]);
          if (expected[target] != CLOSED) {
            for (int[] path : List.of(from.path(target), toward.path(source))) {
              assertJoins(links, path, source, target);
              assertThat(IntStream.of(path).mapToDouble(link -> costs[link]).sum())
                  .isEqualTo(expected[target]);
            }
          }
        }
      }
    }
  }

  private static void assertJoins(UsableLinks links, int[] path, int source, int target) {
    int node = source;
    for (int link : path) {
      assertThat(links.network().from(link)).isEqualTo(node);
      assertThat(node == source || links.allowsTransit(node)).isTrue();
      node = links.network().to(link);
    }
    assertThat(node).isEqualTo(target);
  }

  private static double[] bellmanFord(
      Network network, double[] costs, IntPredicate transit, int source) {
    double[] distances = new double[network.switchCount()];
    Arrays.fill(distances, CLOSED);
    distances[source] = 0;
    for (int round = 1; round < distances.length; round++) {
      for (int link = 0; link < costs.length; link++) {
        int from = network.from(link);
        int to = network.to(link);
        if (from == source || transit.test(from)) {
          distances[to] = Math.min(distances[to], distances[from] + costs[link]);
        }
      }
    }
    return distances;
  }

  /** The path across a diamond, given the costs of AC, CD, AB and BD. */
  private static String pathToD(UsableLinks links, TieBreak tieBreak, double... costs) {
    return describe(ShortestPathTree.fromRoot(links, tieBreak).compute(A, costs).path(D));
  }

  private static String describe(int[] path) {
    return IntStream.of(path)
        .mapToObj(link -> DIAMOND.link(link).getFrom() + DIAMOND.link(link).getTo())
        .collect(Collectors.joining(" "));
  }

  private static Network diamond(double latencyToCMs, double latencyToBMs) {
    return network(
        4,
        List.of(link(A, C, latencyToCMs), link(C, D, 1), link(A, B, latencyToBMs), link(B, D, 1)));
  }

  private static Network randomNetwork(Random random, int switches) {
    List<Link> links = new ArrayList<>();
    for (int from = 0; from < switches; from++) {
      for (int to = 0; to < switches; to++) {
        if (from != to && random.nextInt(switches) < 4) {
          links.add(link(from, to, 1 + random.nextInt(3)));
        }
      }
    }
    return network(switches, links);
  }

  private static Network network(int switchCount, List<Link> links) {
    List<Switch> switches =
        IntStream.range(0, switchCount)
            .mapToObj(node -> Switch.newBuilder().setId(name(node)).build())
            .toList();
    return new Network(new Topology(switches, links));
  }

  private static Link link(int from, int to, double latencyMs) {
    return Link.newBuilder()
        .setFrom(name(from))
        .setTo(name(to))
        .setCapacityMbps(10)
        .setLatencyMs(latencyMs)
        .setDirected(true)
        .build();
  }

  private static String name(int node) {
    return Character.toString('A' + node);
  }
}
