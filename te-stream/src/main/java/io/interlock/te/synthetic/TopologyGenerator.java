package io.interlock.te.synthetic;

import io.interlock.records.Link;
import io.interlock.records.Switch;
import io.interlock.records.Topology;
import io.interlock.schemas.BadInputException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Generates connected networks of a given size. The same seed gives the same network on any
 * machine.
 */
public final class TopologyGenerator {
  /** The most switches: enough for a million flows between all pairs. */
  public static final int MAX_SWITCHES = 1000;

  private static final double KM_PER_DEGREE = 100;
  private static final double FIBRE_KM_PER_MS = 200;

  /** How links are laid. */
  public enum Shape {
    /** Sites on a map, mostly joined to near ones, with latencies by distance. */
    WAN,
    /** Links between any switches, all of 1 ms. */
    RANDOM
  }

  private record SwitchPair(int low, int high) {
    static SwitchPair of(int one, int other) {
      return new SwitchPair(Math.min(one, other), Math.max(one, other));
    }
  }

  private final Shape shape;
  private final Random random;
  private final double[] latitudes;
  private final double[] longitudes;

  private TopologyGenerator(Shape shape, int switches, long seed) {
    this.shape = shape;
    random = new Random(seed);
    latitudes = random.doubles(switches).map(part -> thousandths(30 + 18 * part)).toArray();
    longitudes = random.doubles(switches).map(part -> thousandths(-122 + 47 * part)).toArray();
  }

  /**
   * A network with this many two-way links, each listed in both directions. With at least as many
   * links as switches they include a ring, so that no single failure divides it.
   */
  public static Topology generate(
      Shape shape, int switches, int links, double capacityMbps, long seed) {
    if (switches < 2 || switches > MAX_SWITCHES) {
      throw new BadInputException("switches " + switches + " is not from 2 to " + MAX_SWITCHES);
    }
    if (links < switches - 1 || links > maxLinks(switches)) {
      throw new BadInputException(
          "links %d is not from %d to %d, as %d switches need"
              .formatted(links, switches - 1, maxLinks(switches), switches));
    }
    if (!(capacityMbps > 0 && Double.isFinite(capacityMbps))) {
      throw new BadInputException("capacity " + capacityMbps + " is not a positive rate");
    }
    return new TopologyGenerator(shape, switches, seed).build(links, capacityMbps);
  }

  /** The links of a full mesh. */
  public static int maxLinks(int switches) {
    return switches * (switches - 1) / 2;
  }

  private Topology build(int linkCount, double capacityMbps) {
    int count = latitudes.length;
    int[] ring = ring();
    Set<SwitchPair> pairs = new LinkedHashSet<>();
    for (int place = 0; place < Math.min(count, linkCount); place++) {
      pairs.add(SwitchPair.of(ring[place], ring[(place + 1) % count]));
    }
    pairs.addAll(chords(pairs, linkCount - pairs.size()));
    List<Link> links = new ArrayList<>();
    for (SwitchPair pair : pairs) {
      links.add(link(pair.low(), pair.high(), capacityMbps));
      links.add(link(pair.high(), pair.low(), capacityMbps));
    }
    return new Topology(IntStream.range(0, count).mapToObj(this::node).toList(), links);
  }

  /** A short ring through all sites, made by inserting each where it adds the least distance. */
  private int[] ring() {
    List<Integer> tour = new ArrayList<>(List.of(0));
    for (int site = 1; site < latitudes.length; site++) {
      int best = 0;
      double least = Double.POSITIVE_INFINITY;
      for (int place = 0; place < tour.size(); place++) {
        int before = tour.get(place);
        int after = tour.get((place + 1) % tour.size());
        double added =
            distanceKm(before, site) + distanceKm(site, after) - distanceKm(before, after);
        if (added < least) {
          best = place;
          least = added;
        }
      }
      tour.add(best + 1, site);
    }
    return tour.stream().mapToInt(Integer::intValue).toArray();
  }

  private List<SwitchPair> chords(Set<SwitchPair> taken, int count) {
    record Ranked(SwitchPair pair, double rank) {}
    List<Ranked> free = new ArrayList<>();
    for (int high = 1; high < latitudes.length; high++) {
      for (int low = 0; low < high; low++) {
        double km = shape == Shape.WAN ? distanceKm(low, high) : 1;
        if (!taken.contains(new SwitchPair(low, high))) {
          free.add(new Ranked(new SwitchPair(low, high), km * km * km * random.nextDouble()));
        }
      }
    }
    free.sort(Comparator.comparingDouble(Ranked::rank));
    return free.stream().limit(count).map(Ranked::pair).toList();
  }

  private Switch node(int number) {
    Switch.Builder node = Switch.newBuilder().setId(name(number));
    if (shape == Shape.WAN) {
      node.setLatitude(latitudes[number]).setLongitude(longitudes[number]);
    }
    return node.build();
  }

  private Link link(int from, int to, double capacityMbps) {
    return Link.newBuilder()
        .setFrom(name(from))
        .setTo(name(to))
        .setCapacityMbps(capacityMbps)
        .setLatencyMs(
            shape == Shape.WAN ? thousandths(0.1 + distanceKm(from, to) / FIBRE_KM_PER_MS) : 1)
        .setDirected(true)
        .build();
  }

  private double distanceKm(int one, int other) {
    double north = latitudes[one] - latitudes[other];
    double east = longitudes[one] - longitudes[other];
    return KM_PER_DEGREE * Math.sqrt(north * north + east * east);
  }

  private static String name(int number) {
    return "s" + (number + 1);
  }

  private static double thousandths(double value) {
    return Math.rint(value * 1000) / 1000;
  }
}
