package io.interlock.update.rehearsal;

import io.interlock.records.Acknowledgement;
import io.interlock.records.Conditions;
import io.interlock.records.FlowRoute;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.Outcome;
import io.interlock.records.RoutingTarget;
import io.interlock.records.SchedulerKind;
import io.interlock.records.Switch;
import io.interlock.records.SwitchConnected;
import io.interlock.records.Tables;
import io.interlock.records.Tick;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateSettings;
import io.interlock.records.update.TargetRefused;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.update.UpdateSchedulerStage;
import io.interlock.update.dependency.Microseconds;
import io.interlock.update.dispatch.UpdateScheduler;
import io.interlock.update.dispatch.UpdateSchedulerInspector;
import io.interlock.update.dispatch.UpdateSettingsValidator;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * A dry run of one update, made by the pipeline's own scheduler on switches that are modelled only
 * as delays. Each switch does one operation at a time and refuses none. Time is virtual, and
 * planning takes none of it.
 */
public final class UpdateRehearsal {
  /** The search budget for a rehearsal that is in no hurry: a hundred times the pipeline's. */
  public static final long THOROUGH_SEARCH = 2_000_000;

  private static final long NEVER_MS = 86_400_000;

  /** An acknowledgement on its way. */
  private record PendingAck(long atMicros, int number, Operation operation, double tookMs) {}

  private final UpdateScheduler scheduler =
      new UpdateScheduler(UpdateSchedulerStage.PLANNERS, new TreeMap<>());
  private final Map<String, Switch> switches = new HashMap<>();
  private final Map<String, Long> busyUntilMicros = new HashMap<>();
  private final Map<String, Double> workedMs = new HashMap<>();
  private final PriorityQueue<PendingAck> pendingAcks =
      new PriorityQueue<>(
          Comparator.comparingLong(PendingAck::atMicros).thenComparingInt(PendingAck::number));
  private final List<RehearsalTranscript.Event> events = new ArrayList<>();
  private final List<Conditions> conditions = new ArrayList<>();
  private final RehearsalScenario scenario;
  private final UpdateSettings settings;
  private final List<Operation> setUp;

  private SimulatedSwitchDelays delays = SimulatedSwitchDelays.AS_STATED;
  private Decision.@Nullable BackgroundTask work;
  private @Nullable UpdateReport report;
  private long offset;
  private long nowMicros;
  private long startMicros;
  private long wakeMs = Long.MAX_VALUE;
  private int sent;

  /**
   * Puts the source routing on the switches. It may cross links that are down or gone.
   *
   * @throws BadInputException if it does not fit their tables, or a setting is out of range
   */
  public UpdateRehearsal(
      Topology topology, List<FlowRoute> from, List<FlowRoute> to, UpdateSettings chosen) {
    UpdateSettingsValidator.check(chosen);
    scenario = new RehearsalScenario(topology, from, to);
    settings =
        UpdateSettings.newBuilder(chosen)
            .setTimeoutMs(NEVER_MS)
            .setReconcileMs(0)
            .setFallback(false)
            .build();
    feed(
        UpdateSettings.newBuilder(settings)
            .setScheduler(SchedulerKind.ONE_SHOT)
            .setAllowOverload(true)
            .build());
    for (Switch node : topology.getSwitches()) {
      switches.put(node.getId(), node);
      feed(
          new SwitchConnected(
              node.getId(), 1L, new Tables(List.of(), List.of(), List.of()), false));
    }
    feed(new NetworkView(1L, scenario.before(), List.of()));
    submitTarget(1, scenario.source(), "the source routing");
    UpdateReport placed = runUntil(Double.POSITIVE_INFINITY);
    if (placed == null || placed.getOutcome() != Outcome.COMPLETED) {
      throw new IllegalStateException("the source routing was not placed: " + placed);
    }
    setUp =
        events.stream()
            .filter(RehearsalTranscript.Event::acknowledged)
            .map(RehearsalTranscript.Event::operation)
            .toList();
  }

  /** The settings of a rehearsal that adds nothing to the switches' own times. */
  public static UpdateSettings.Builder bareSettings() {
    return UpdateSettings.newBuilder().setQuantum(0).setDrainMs(0).setWindowMs(0);
  }

  /**
   * Plans the update, and sends its first operations.
   *
   * @throws BadInputException if the target is refused
   */
  public void begin(SimulatedSwitchDelays switchDelays) {
    delays = switchDelays;
    nowMicros = 1000 * (nowMicros / 1000 + 1);
    startMicros = nowMicros;
    sent = 0;
    report = null;
    events.clear();
    workedMs.clear();
    conditions.clear();
    feed(settings);
    feed(new NetworkView(2L, scenario.after(), List.of()));
    submitTarget(2, scenario.target(), "the target routing");
  }

  /** Runs the update up to and including this time. */
  public void advanceTo(double atMs) {
    runUntil(atMs);
  }

  /** Runs the update to its end. */
  public RehearsalTranscript finish() {
    UpdateReport ended = runUntil(Double.POSITIVE_INFINITY);
    if (ended == null) {
      throw new IllegalStateException("the update neither ended nor waits for anything");
    }
    double busiestMs = workedMs.values().stream().reduce(0.0, Math::max);
    return new RehearsalTranscript(
        setUp, List.copyOf(conditions), List.copyOf(events), ended, busiestMs);
  }

  public UpdateSchedulerInspector inspector() {
    return scheduler.inspector();
  }

  private void submitTarget(long number, List<FlowRoute> routes, String what) {
    feed(new RoutingTarget(number, number, 0L, number, "rehearsal", routes, List.of(), List.of()));
    if (runPlanner() instanceof TargetRefused refused) {
      throw new BadInputException(what + " does not fit: " + refused.getReason());
    }
  }

  private @Nullable SpecificRecord runPlanner() {
    Decision.BackgroundTask asked = work;
    work = null;
    SpecificRecord result = asked == null ? null : asked.task().get();
    if (result != null) {
      feed(result);
    }
    return result;
  }

  private @Nullable UpdateReport runUntil(double untilMs) {
    while (report == null || !pendingAcks.isEmpty()) {
      long ackMicros = pendingAcks.isEmpty() ? Long.MAX_VALUE : pendingAcks.element().atMicros();
      long nextMicros = Math.min(ackMicros, wakeMs == Long.MAX_VALUE ? wakeMs : 1000 * wakeMs);
      if (work != null) {
        runPlanner();
      } else if (nextMicros == Long.MAX_VALUE || nextMicros - startMicros > 1000 * untilMs) {
        break;
      } else if (nextMicros == ackMicros) {
        nowMicros = nextMicros;
        acknowledge(pendingAcks.remove());
      } else {
        nowMicros = Math.max(nowMicros, nextMicros);
        feed(new Tick(wakeMs));
      }
    }
    return report;
  }

  private void acknowledge(PendingAck ack) {
    Operation operation = ack.operation();
    events.add(new RehearsalTranscript.Event(elapsedMs(), true, ack.number(), operation));
    feed(
        new Acknowledgement(
            operation.getSwitchId(), 1L, operation.getSequence(), ack.tookMs(), null));
  }

  private void feed(SpecificRecord event) {
    Decision decision =
        scheduler.decide(new JournalEntry(offset++, (nowMicros + 999) / 1000, event));
    wakeMs = decision.wakeAtMs().orElse(Long.MAX_VALUE);
    decision.backgroundTasks().forEach(asked -> work = asked);
    for (Decision.Output output : decision.outputs()) {
      if (output.value() instanceof Operation operation) {
        send(operation);
      } else if (output.value() instanceof Conditions planned) {
        conditions.add(planned);
      } else if (output.value() instanceof UpdateReport ended) {
        report = ended;
      }
    }
  }

  private void send(Operation operation) {
    String switchId = operation.getSwitchId();
    double workMs = delays.workMs(Objects.requireNonNull(switches.get(switchId)), operation);
    long channelMicros = Microseconds.fromMs(delays.channelMs());
    long doneMicros =
        Math.max(nowMicros + channelMicros, busyUntilMicros.getOrDefault(switchId, 0L))
            + Microseconds.fromMs(workMs);
    busyUntilMicros.put(switchId, doneMicros);
    workedMs.merge(switchId, workMs, Double::sum);
    pendingAcks.add(new PendingAck(doneMicros + channelMicros, ++sent, operation, workMs));
    events.add(new RehearsalTranscript.Event(elapsedMs(), false, sent, operation));
  }

  private double elapsedMs() {
    return (nowMicros - startMicros) / 1000.0;
  }
}
