package io.interlock.bench.multicast;

import io.interlock.policy.PolicyStage;
import io.interlock.policy.multicast.emulation.EmulatedMulticastTables;
import io.interlock.records.Acknowledgement;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.SwitchConnected;
import io.interlock.records.Tables;
import io.interlock.records.Tick;
import io.interlock.records.Topology;
import io.interlock.records.UpdateSettings;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.wire.Topic;
import io.interlock.update.UpdateSchedulerStage;
import io.interlock.update.planning.UpdatePlanBuilder;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;

/**
 * The policy decider, the scheduler and emulated tables, in virtual time. A topic takes 5 ms, a
 * switch its stated times, and computing none.
 */
final class VirtualTimeController {
  private static final long TOPIC_MS = 5;

  private record Event(long atMs, long order, Runnable action) {}

  final EmulatedMulticastTables tables;
  private final Network network;
  private final Consumer<SpecificRecord> observer;
  private final Decider policy = PolicyStage.STAGE.start();
  private final Decider scheduler = UpdateSchedulerStage.STAGE.start();
  private final Queue<Event> events =
      new PriorityQueue<>(Comparator.comparingLong(Event::atMs).thenComparingLong(Event::order));
  private final Set<Long> timers = new HashSet<>();
  private final long[] busyUntilMs;
  private long nowMs;
  private long count;

  /** The observer is shown each report, and each operation once it has taken effect. */
  VirtualTimeController(Topology topology, Consumer<SpecificRecord> observer) {
    this.observer = observer;
    network = new Network(topology);
    tables = new EmulatedMulticastTables(topology);
    busyUntilMs = new long[network.switchCount()];
    decide(scheduler, UpdateSettings.newBuilder().setFallback(false).setReconcileMs(0).build());
    announce(new NetworkView(1L, topology, List.of()));
    Tables empty = new Tables(List.of(), List.of(), List.of());
    topology
        .getSwitches()
        .forEach(n -> decide(scheduler, new SwitchConnected(n.getId(), 1L, empty, false)));
  }

  long nowMs() {
    return nowMs;
  }

  void announce(NetworkView view) {
    decide(scheduler, view);
    decide(policy, view);
  }

  void request(SpecificRecord event) {
    at(nowMs + TOPIC_MS, () -> decide(policy, event));
  }

  void at(long timeMs, Runnable action) {
    events.add(new Event(Math.max(nowMs, timeMs), count++, action));
  }

  /** Runs until nothing is left to happen. */
  void run() {
    while (!events.isEmpty()) {
      Event event = events.remove();
      nowMs = event.atMs();
      event.action().run();
    }
  }

  private void decide(Decider decider, SpecificRecord event) {
    Decision decision = decider.decide(new JournalEntry(count++, nowMs, event));
    if (!decision.rejections().isEmpty()) {
      throw new IllegalStateException(decision.rejections().toString());
    }
    decision.outputs().forEach(out -> at(nowMs + TOPIC_MS, () -> carry(out.topic(), out.value())));
    decision
        .backgroundTasks()
        .forEach(work -> at(nowMs + TOPIC_MS, () -> decide(decider, work.task().get())));
    decision.wakeAtMs().stream()
        .filter(timers::add)
        .forEach(dueMs -> at(dueMs, () -> decide(decider, new Tick(dueMs))));
  }

  private void carry(Topic topic, SpecificRecord record) {
    if (topic == Topic.UPDATE_JOURNAL || topic == Topic.POLICY_JOURNAL) {
      decide(topic == Topic.UPDATE_JOURNAL ? scheduler : policy, record);
    } else if (topic == Topic.REPORTS) {
      observer.accept(record);
    } else if (record instanceof Operation operation) {
      int node = network.switchNumber(operation.getSwitchId());
      double tookMs = UpdatePlanBuilder.durationMs(network.node(node), operation.getKind());
      busyUntilMs[node] = Math.max(nowMs, busyUntilMs[node]) + Math.round(tookMs);
      at(busyUntilMs[node], () -> finish(operation, tookMs));
    }
  }

  private void finish(Operation operation, double tookMs) {
    operation.getWrites().forEach(write -> tables.write(operation.getSwitchId(), write));
    observer.accept(operation);
    Acknowledgement ack =
        new Acknowledgement(
            operation.getSwitchId(), operation.getSession(), operation.getSequence(), tookMs, null);
    at(nowMs + TOPIC_MS, () -> decide(scheduler, ack));
  }
}
