package io.interlock.bench.multicast;

import io.interlock.ingest.model.LinkBundles;
import io.interlock.records.Link;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** A square grid of streets, with an access point and a camera at every crossing. */
public final class SimulatedStreetGrid {
  private static final double BLOCK_DEGREES = 0.002;

  /** Rows are lettered from the south, and columns numbered from the west. */
  record Crossing(int row, int column) {
    String id() {
      return Character.toString('A' + row) + (column + 1);
    }

    /** To a neighbour, in degrees clockwise from north. */
    double headingTo(Crossing next) {
      return Math.toDegrees(Math.atan2(next.column - column, next.row - row));
    }
  }

  private final Topology topology;
  private final List<Crossing> crossings;

  public SimulatedStreetGrid(int side) {
    crossings =
        IntStream.range(0, side * side).mapToObj(n -> new Crossing(n / side, n % side)).toList();
    List<Switch> switches = new ArrayList<>();
    List<Link> links = new ArrayList<>();
    for (Crossing here : crossings) {
      switches.add(
          Switch.newBuilder()
              .setId(here.id())
              .setLatitude(here.row * BLOCK_DEGREES)
              .setLongitude(here.column * BLOCK_DEGREES)
              .build());
      for (Crossing next : neighbours(here)) {
        if (next.row > here.row || next.column > here.column) {
          links.add(
              Link.newBuilder().setFrom(here.id()).setTo(next.id()).setCapacityMbps(1000).build());
        }
      }
    }
    topology = LinkBundles.topologyOf(LinkBundles.inventoryOf(new Topology(switches, links)));
  }

  public Topology topology() {
    return topology;
  }

  Crossing randomCrossing(Random random) {
    return crossings.get(random.nextInt(crossings.size()));
  }

  /** The crossings by their distance in blocks from this one, which comes first. */
  List<Crossing> nearest(Crossing centre, int count) {
    return crossings.stream()
        .sorted(Comparator.comparingInt(other -> blocks(centre, other)))
        .limit(count)
        .toList();
  }

  /** A driver takes any street that leads nearer to the destination. */
  Crossing nextToward(Crossing from, Crossing destination, Random random) {
    List<Crossing> nearer =
        neighbours(from).stream()
            .filter(next -> blocks(next, destination) < blocks(from, destination))
            .toList();
    return nearer.get(random.nextInt(nearer.size()));
  }

  private List<Crossing> neighbours(Crossing centre) {
    return crossings.stream().filter(other -> blocks(centre, other) == 1).toList();
  }

  private static int blocks(Crossing one, Crossing other) {
    return Math.abs(one.row - other.row) + Math.abs(one.column - other.column);
  }
}
