package io.interlock.update.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.dataplane.checker.DataplaneCheckerStage;
import io.interlock.records.Conditions;
import io.interlock.records.FlowRoute;
import io.interlock.records.Inspection;
import io.interlock.records.InspectionRequest;
import io.interlock.records.Link;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.ReadTables;
import io.interlock.records.Resumed;
import io.interlock.records.RoutingTarget;
import io.interlock.records.TableChange;
import io.interlock.records.TableSnapshot;
import io.interlock.records.Tick;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateSettings;
import io.interlock.records.Violation;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import io.interlock.schemas.wire.Codec;
import io.interlock.schemas.wire.Topic;
import io.interlock.update.UpdateSchedulerStage;
import io.interlock.update.dispatch.UpdateSchedulerInspector;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.apache.avro.specific.SpecificRecord;

/**
 * The scheduler, its stored rows, fake switches and the real checker, on a fake clock. Any
 * violation fails the test at the write that caused it.
 */
final class SchedulerHarness {
  final SimulationClock clock = new SimulationClock();
  final Map<String, UnreliableSwitch> switches = new LinkedHashMap<>();
  final SortedMap<String, SpecificRecord> rows = new TreeMap<>();
  final List<String> rejections = new ArrayList<>();

  /** How long planning in the background takes. */
  LongSupplier planningMs = () -> 1;

  /** Whether every entry also goes to a decider restored from the rows, which must agree. */
  boolean restoresAfterEveryEntry;

  /** Sees every write after the checker has. */
  Consumer<TableChange> afterWrite = change -> {};

  private final List<SpecificRecord> outputs = new ArrayList<>();
  private final Decider checker = DataplaneCheckerStage.keeping(Integer.MAX_VALUE).start();
  private Decider scheduler = UpdateSchedulerStage.STAGE.start();
  private NetworkView view;
  private long offset;
  private long plans;
  private long restarts;
  private long timerMs = Long.MAX_VALUE;

  /** Nothing is announced or connected until {@link #start}. */
  SchedulerHarness(Topology topology) {
    view = new NetworkView(1L, topology, List.of());
    topology
        .getSwitches()
        .forEach(node -> switches.put(node.getId(), new UnreliableSwitch(node.getId(), this)));
  }

  static SchedulerHarness started(Topology topology, UpdateSettings.Builder settings) {
    SchedulerHarness harness = new SchedulerHarness(topology);
    harness.restoresAfterEveryEntry = true;
    harness.start(settings.build());
    harness.clock.runFor(1000);
    return harness;
  }

  void start(UpdateSettings settings) {
    tellScheduler(settings);
    tellScheduler(view);
    switches.values().forEach(UnreliableSwitch::connect);
  }

  NetworkView view() {
    return view;
  }

  /** Changes the real network, and returns the view that the scheduler has yet to be told of. */
  NetworkView change(Topology topology) {
    view = new NetworkView(view.getVersion() + 1, topology, List.of());
    tellChecker(view);
    return view;
  }

  NetworkView setLink(String one, String other, boolean up) {
    List<Link> links =
        view.getTopology().getLinks().stream()
            .map(
                link ->
                    List.of(one, other).containsAll(List.of(link.getFrom(), link.getTo()))
                        ? Link.newBuilder(link).setUp(up).build()
                        : link)
            .toList();
    return change(new Topology(view.getTopology().getSwitches(), links));
  }

  /** Offers a target that was computed on the real network as it is now. */
  void route(List<FlowRoute> flows) {
    plans++;
    tellScheduler(
        new RoutingTarget(
            plans, plans, 0L, view.getVersion(), "test", flows, List.of(), List.of()));
  }

  /** Offers a target, and gives it a second. */
  UpdateReport apply(FlowRoute... flows) {
    route(List.of(flows));
    clock.runFor(1000);
    assertThat(lastReport().getTarget()).isEqualTo(plans);
    return lastReport();
  }

  long targetsOffered() {
    return plans;
  }

  /**
   * The whole process dies: timers, background work and sessions are gone. Switches must reconnect.
   */
  void restart() {
    restarts++;
    timerMs = Long.MAX_VALUE;
    scheduler = restored();
    switches.values().forEach(UnreliableSwitch::drop);
    tellScheduler(new Resumed());
  }

  void tellScheduler(SpecificRecord event) {
    JournalEntry entry = new JournalEntry(offset++, clock.nowMs(), event);
    Decision afterRestore = restoresAfterEveryEntry ? restored().decide(entry) : null;
    Decision decision = scheduler.decide(entry);
    if (afterRestore != null) {
      assertThat(afterRestore.outputs()).isEqualTo(decision.outputs());
      assertThat(afterRestore.changes()).isEqualTo(decision.changes());
      assertThat(afterRestore.wakeAtMs()).isEqualTo(decision.wakeAtMs());
      assertThat(results(afterRestore)).isEqualTo(results(decision));
    }
    for (Decision.RowChange change : decision.changes()) {
      if (change.value() == null) {
        rows.remove(change.key());
      } else {
        rows.put(
            change.key(),
            restoresAfterEveryEntry ? Codec.decode(Codec.encode(change.value())) : change.value());
      }
    }
    rejections.addAll(decision.rejections());
    decision.outputs().stream()
        .filter(
            output ->
                output.topic() != Topic.POLICY_JOURNAL || output.value() instanceof TableSnapshot)
        .forEach(output -> deliver(output.value()));
    long restartsBefore = restarts;
    for (Decision.BackgroundTask work : decision.backgroundTasks()) {
      clock.after(
          planningMs.getAsLong(),
          () -> unlessRestarted(restartsBefore, () -> tellScheduler(work.task().get())));
    }
    decision.wakeAtMs().ifPresent(this::wakeAt);
  }

  /** Gives the checker an event. */
  Decision tellChecker(SpecificRecord event) {
    Decision decision = checker.decide(new JournalEntry(offset++, clock.nowMs(), event));
    if (!decision.rejections().isEmpty() || !decision.outputs(Violation.class).isEmpty()) {
      throw new AssertionError(
          decision.rejections() + " " + decision.outputs(Violation.class) + " after " + event);
    }
    if (event instanceof TableChange change) {
      afterWrite.accept(change);
    }
    return decision;
  }

  /** Where the tables send each flow of the last target. */
  List<FlowRoute> carriedRoutes() {
    return tellChecker(new InspectionRequest(0L)).outputs(Inspection.class).get(0).getFlows();
  }

  <T> List<T> sent(Class<T> type) {
    return outputs.stream().filter(type::isInstance).map(type::cast).toList();
  }

  /** The operations that the scheduler sends because of an action, within a span. */
  List<Operation> operationsAfter(Runnable action, long spanMs) {
    int before = sent(Operation.class).size();
    action.run();
    clock.runFor(spanMs);
    return sent(Operation.class).stream().skip(before).toList();
  }

  UpdateReport lastReport() {
    List<UpdateReport> reports = sent(UpdateReport.class);
    return reports.get(reports.size() - 1);
  }

  UpdateSchedulerInspector inspector() {
    return UpdateSchedulerInspector.of(rows);
  }

  private Decider restored() {
    return UpdateSchedulerStage.STAGE.restorer().apply(new TreeMap<>(rows));
  }

  private static List<? extends SpecificRecord> results(Decision decision) {
    return decision.backgroundTasks().stream().map(work -> work.task().get()).toList();
  }

  private void deliver(SpecificRecord output) {
    outputs.add(output);
    if (output instanceof Conditions) {
      tellChecker(output);
    } else if (output instanceof Operation operation) {
      switches.get(operation.getSwitchId()).receive(operation.getSession(), operation);
    } else if (output instanceof ReadTables read) {
      switches.get(read.getSwitchId()).receive(read.getSession(), read);
    }
  }

  private void wakeAt(long dueMs) {
    if (dueMs < timerMs) {
      timerMs = dueMs;
      long restartsBefore = restarts;
      clock.after(
          dueMs - clock.nowMs(), () -> unlessRestarted(restartsBefore, () -> fireTimer(dueMs)));
    }
  }

  private void fireTimer(long dueMs) {
    if (timerMs == dueMs) {
      timerMs = Long.MAX_VALUE;
      tellScheduler(new Tick(dueMs));
    }
  }

  private void unlessRestarted(long restartsBefore, Runnable action) {
    if (restartsBefore == restarts) {
      action.run();
    }
  }
}
