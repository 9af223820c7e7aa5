package io.interlock.bench.policy;

import io.interlock.ingest.model.LinkBundles;
import io.interlock.records.Link;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;

/** Seeded networks in the shape of a ring with chords, to compile programs for. */
final class RandomRingNetworks {
  private RandomRingNetworks() {}

  /** Spreads the seeds out, because {@code Random} draws similar first numbers from close seeds. */
  static Random random(int seed) {
    return new Random(seed * 0x9E37_79B9L);
  }

  static String node(int number) {
    return "n" + number;
  }

  /**
   * A ring with as many chords as switches. As in the thesis, links have 5 to 10 Mbit/s and 5 to 10
   * ms, and the switches that hold middleboxes have two neighbours.
   */
  static Topology network(Random random, int switches, Set<Integer> middleboxes) {
    Set<List<Integer>> pairs = new LinkedHashSet<>();
    for (int node = 0; node < switches; node++) {
      pairs.add(
          List.of(Math.min(node, (node + 1) % switches), Math.max(node, (node + 1) % switches)));
    }
    while (pairs.size() < 2 * switches) {
      List<Integer> chord = random.ints(0, switches).distinct().limit(2).sorted().boxed().toList();
      if (Collections.disjoint(chord, middleboxes)) {
        pairs.add(chord);
      }
    }
    List<Link> links = new ArrayList<>();
    for (List<Integer> pair : pairs) {
      links.add(
          Link.newBuilder()
              .setFrom(node(pair.get(0)))
              .setTo(node(pair.get(1)))
              .setCapacityMbps(random.nextDouble(5, 10))
              .setLatencyMs(random.nextDouble(5, 10))
              .build());
    }
    List<Switch> nodes =
        IntStream.range(0, switches)
            .mapToObj(node -> Switch.newBuilder().setId(node(node)).build())
            .toList();
    return LinkBundles.topologyOf(LinkBundles.inventoryOf(new Topology(nodes, links)));
  }
}
