package io.interlock.app.run;

import io.interlock.app.pipeline.TrafficScenario;
import io.interlock.bench.multicast.SimulatedStreetGrid;
import io.interlock.bench.multicast.SubscribingVehicle;
import io.interlock.records.Topology;
import io.interlock.records.TrafficMatrix;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.apache.avro.specific.SpecificRecord;

/** A few vehicles on a small grid, one block further in each scene. */
public final class CityMulticastDemo {
  private static final int SIDE = 5;
  private static final int VEHICLES = 3;
  private static final int SCENES = 8;
  private static final long SCENE_MS = 10_000;

  private final SimulatedStreetGrid city = new SimulatedStreetGrid(SIDE);
  private final List<SubscribingVehicle> vehicles =
      new SubscribingVehicle.FleetSettings(city, 2, 2).vehicles(VEHICLES, 1);

  public Topology topology() {
    return city.topology();
  }

  public String description() {
    return "Demo: %d vehicles on a %d by %d grid, each watching two cameras at its destination."
        .formatted(VEHICLES, SIDE, SIDE);
  }

  public TrafficScenario script(boolean ends) {
    LongStream numbers = LongStream.iterate(1, number -> !ends || number <= SCENES, n -> n + 1);
    return new TrafficScenario(numbers.mapToObj(this::scene).iterator(), "city", ends ? SCENES : 0);
  }

  private TrafficScenario.ScenarioStep scene(long number) {
    List<SpecificRecord> requests = new ArrayList<>();
    for (SubscribingVehicle vehicle : vehicles) {
      requests.addAll(number == 1 ? List.of() : vehicle.handOver());
      requests.addAll(vehicle.turn());
    }
    return new TrafficScenario.ScenarioStep(
        List.of(), new TrafficMatrix(number * SCENE_MS, 0, 1, List.of()), requests);
  }
}
