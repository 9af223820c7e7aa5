package io.interlock.bench.multicast;

import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.records.Field;
import io.interlock.records.MoveSubscriber;
import io.interlock.records.Operation;
import io.interlock.records.Rule;
import io.interlock.records.Streams;
import io.interlock.schemas.table.MulticastStreamAddresses;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.avro.specific.SpecificRecord;

/** Drives vehicles through a city, and times how long each lacks its streams after a handover. */
final class HandoverGapBenchmark {
  private static final long BLOCK_MS = 10_000;
  private static final long PROBE_EVERY_MS = 5;

  /**
   * One drive.
   *
   * @param requests the moves that were reported; the start and end of a trip do not count
   * @param interrupted the handovers after which some stream was missing
   */
  record Result(
      int lookahead,
      int handovers,
      int requests,
      int interrupted,
      double meanGapMs,
      long longestGapMs,
      long operations,
      int rules) {}

  private final SubscribingVehicle.FleetSettings settings;
  private final VirtualTimeController controller;
  private final List<Long> gapsMs = new ArrayList<>();
  private final Map<String, List<String>> deliveries = new HashMap<>();
  private int requests;
  private long operations;
  private int rules;

  HandoverGapBenchmark(SubscribingVehicle.FleetSettings settings) {
    this.settings = settings;
    controller = new VirtualTimeController(settings.city().topology(), this::observe);
  }

  /** Each vehicle sets off at a random moment, and drives this many blocks. */
  Result drive(int vehicles, int blocks, long seed) {
    Random random = new Random(seed);
    for (SubscribingVehicle vehicle : settings.vehicles(vehicles, seed)) {
      long startMs = random.nextLong(BLOCK_MS);
      for (int block = 0; block < blocks; block++) {
        long turnMs = startMs + block * BLOCK_MS;
        controller.at(turnMs, () -> send(vehicle.turn()));
        controller.at(turnMs + BLOCK_MS / 2, () -> handOver(vehicle));
      }
    }
    controller.run();
    return new Result(
        settings.lookahead(),
        gapsMs.size(),
        requests,
        (int) gapsMs.stream().filter(gapMs -> gapMs > 0).count(),
        gapsMs.stream().mapToLong(gapMs -> gapMs).average().orElse(0),
        gapsMs.stream().mapToLong(gapMs -> gapMs).max().orElse(0),
        operations,
        rules);
  }

  private void handOver(SubscribingVehicle vehicle) {
    send(vehicle.handOver());
    await(vehicle.sources(), vehicle.place(), controller.nowMs());
  }

  /** A gap ends at the latest when the vehicle reaches the crossing, and may start another trip. */
  private void await(List<String> sources, String place, long sinceMs) {
    long gapMs = controller.nowMs() - sinceMs;
    if (gapMs >= BLOCK_MS / 2 || sources.stream().allMatch(source -> arrives(source, place))) {
      gapsMs.add(gapMs);
    } else {
      controller.at(controller.nowMs() + PROBE_EVERY_MS, () -> await(sources, place, sinceMs));
    }
  }

  private boolean arrives(String source, String place) {
    return deliveries.computeIfAbsent(source, controller.tables::deliveries).contains(place);
  }

  private void send(List<SpecificRecord> events) {
    requests += (int) events.stream().filter(MoveSubscriber.class::isInstance).count();
    events.forEach(controller::request);
  }

  /**
   * Drops the cached deliveries that a changed rule may affect: those of the stream that its
   * address names, or all of them if the streams share the rule.
   */
  private void forgetDeliveries(Rule rule) {
    int source =
        MulticastStreamAddresses.sourceOf(
            PacketHeaders.matching(rule.getMatch()).get(Field.IPV4_DST));
    if (source == 0) {
      deliveries.clear();
    } else {
      deliveries.remove(settings.city().topology().getSwitches().get(source - 1).getId());
    }
  }

  private void observe(SpecificRecord record) {
    if (record instanceof Operation operation) {
      operations++;
      operation.getWrites().forEach(write -> forgetDeliveries(write.rule()));
    } else if (record instanceof Streams streams) {
      rules = streams.getRules();
    }
  }
}
