package io.interlock.app.multicast;

import io.interlock.dataplane.emulator.Packet;
import io.interlock.records.Field;
import io.interlock.records.MoveSubscriber;
import io.interlock.records.Operation;
import io.interlock.records.Rule;
import io.interlock.records.Streams;
import io.interlock.schemas.table.StreamAddresses;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.avro.specific.SpecificRecord;

/** Drives vehicles through a city, and times how long each lacks its streams after a handover. */
final class Handovers {
  private static final long BLOCK_MS = 10_000;
  private static final long LOOK_EVERY_MS = 5;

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

  private final Vehicle.Habits habits;
  private final VirtualPipeline pipeline;
  private final List<Long> gapsMs = new ArrayList<>();
  private final Map<String, List<String>> deliveries = new HashMap<>();
  private int requests;
  private long operations;
  private int rules;

  Handovers(Vehicle.Habits habits) {
    this.habits = habits;
    pipeline = new VirtualPipeline(habits.city().topology, this::observe);
  }

  /** Each vehicle sets off at a random moment, and drives this many blocks. */
  Result drive(int vehicles, int blocks, long seed) {
    Random random = new Random(seed);
    for (Vehicle vehicle : habits.fleet(vehicles, seed)) {
      long startMs = random.nextLong(BLOCK_MS);
      for (int block = 0; block < blocks; block++) {
        long turnMs = startMs + block * BLOCK_MS;
        pipeline.at(turnMs, () -> send(vehicle.turn()));
        pipeline.at(turnMs + BLOCK_MS / 2, () -> handOver(vehicle));
      }
    }
    pipeline.run();
    return new Result(
        habits.lookahead(),
        gapsMs.size(),
        requests,
        (int) gapsMs.stream().filter(gapMs -> gapMs > 0).count(),
        gapsMs.stream().mapToLong(gapMs -> gapMs).average().orElse(0),
        gapsMs.stream().mapToLong(gapMs -> gapMs).max().orElse(0),
        operations,
        rules);
  }

  private void handOver(Vehicle vehicle) {
    send(vehicle.handOver());
    await(vehicle.sources(), vehicle.place(), pipeline.nowMs());
  }

  /** A gap ends at the latest when the vehicle reaches the crossing, and may start another trip. */
  private void await(List<String> sources, String place, long sinceMs) {
    long gapMs = pipeline.nowMs() - sinceMs;
    if (gapMs >= BLOCK_MS / 2 || sources.stream().allMatch(source -> arrives(source, place))) {
      gapsMs.add(gapMs);
    } else {
      pipeline.at(pipeline.nowMs() + LOOK_EVERY_MS, () -> await(sources, place, sinceMs));
    }
  }

  private boolean arrives(String source, String place) {
    return deliveries.computeIfAbsent(source, pipeline.tables::deliveries).contains(place);
  }

  private void send(List<SpecificRecord> events) {
    requests += (int) events.stream().filter(MoveSubscriber.class::isInstance).count();
    events.forEach(pipeline::request);
  }

  /** A rule's address names the one stream that it concerns, unless all share it. */
  private void forgetDeliveries(Rule rule) {
    int source = StreamAddresses.sourceOf(Packet.matching(rule.getMatch()).get(Field.IPV4_DST));
    if (source == 0) {
      deliveries.clear();
    } else {
      deliveries.remove(habits.city().topology.getSwitches().get(source - 1).getId());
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
