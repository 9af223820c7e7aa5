package io.interlock.bench.multicast;

import io.interlock.bench.multicast.SimulatedStreetGrid.Crossing;
import io.interlock.policy.multicast.MulticastShortestPaths;
import io.interlock.policy.multicast.SubscriberRoutePredictor;
import io.interlock.records.MoveSubscriber;
import io.interlock.records.Subscribe;
import io.interlock.records.Unsubscribe;
import io.interlock.records.Whereabouts;
import io.interlock.schemas.network.Network;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.avro.specific.SpecificRecord;

/**
 * Drives from one random crossing to another, and watches the cameras at and around its
 * destination. It turns at each crossing, and is handed over halfway along each block. It asks the
 * controller for nothing while it keeps to its predicted route.
 */
public final class SubscribingVehicle {
  /** What all vehicles of a run share. With a lookahead of 0, nothing is predicted. */
  public record FleetSettings(
      SimulatedStreetGrid city, SubscriberRoutePredictor prediction, int cameras, int lookahead) {
    public FleetSettings(SimulatedStreetGrid city, int cameras, int lookahead) {
      this(
          city,
          new SubscriberRoutePredictor(new MulticastShortestPaths(new Network(city.topology()))),
          cameras,
          lookahead);
    }

    public List<SubscribingVehicle> vehicles(int vehicles, long seed) {
      Random seeds = new Random(seed);
      return IntStream.rangeClosed(1, vehicles)
          .mapToObj(number -> new SubscribingVehicle("vehicle-" + number, this, seeds.nextLong()))
          .toList();
    }
  }

  private final String id;
  private final FleetSettings settings;
  private final Random random;
  private Crossing at;
  private Crossing next;
  private Crossing destination;
  private List<String> sources = List.of();
  private List<String> predicted = List.of();

  private SubscribingVehicle(String id, FleetSettings settings, long seed) {
    this.id = id;
    this.settings = settings;
    random = new Random(seed);
    at = settings.city().randomCrossing(random);
    next = at;
    destination = at;
  }

  String place() {
    return at.id();
  }

  List<String> sources() {
    return sources;
  }

  /** Chooses a street, and on arriving a new trip. Returns what it tells the controller. */
  public List<SpecificRecord> turn() {
    boolean arrived = at.equals(destination);
    while (at.equals(destination)) {
      destination = settings.city().randomCrossing(random);
    }
    next = settings.city().nextToward(at, destination, random);
    if (!arrived) {
      boolean expected = settings.lookahead() == 0 || predicted.contains(next.id());
      return expected ? List.of() : List.of(new MoveSubscriber(id, report()));
    }
    List<SpecificRecord> requests = new ArrayList<>(List.of(new Unsubscribe(id, null)));
    sources =
        settings.city().nearest(destination, settings.cameras()).stream()
            .map(Crossing::id)
            .toList();
    sources.forEach(source -> requests.add(new Subscribe(id, source, report())));
    return requests;
  }

  /** Comes into the range of the next access point. */
  public List<SpecificRecord> handOver() {
    at = next;
    return predicted.contains(at.id()) ? List.of() : List.of(new MoveSubscriber(id, report()));
  }

  private Whereabouts report() {
    Whereabouts where =
        Whereabouts.newBuilder()
            .setAt(at.id())
            .setHeading(at.equals(next) ? null : at.headingTo(next))
            .setDestination(destination.id())
            .setLookahead(settings.lookahead())
            .build();
    predicted = settings.prediction().route(where, destination.id());
    return where;
  }
}
