package io.interlock.bridge.emulated;

import io.interlock.bridge.driver.DeviceSession;
import io.interlock.bridge.driver.DriverContext;
import io.interlock.bridge.driver.QualifiedSwitchId;
import io.interlock.dataplane.emulator.EmulatedSwitchTables;
import io.interlock.dataplane.emulator.EmulatedTcam;
import io.interlock.records.Operation;
import io.interlock.records.Refusal;
import io.interlock.records.Switch;
import io.interlock.records.TableEntry;
import io.interlock.records.Tables;
import io.interlock.records.Write;
import io.interlock.schemas.table.AccessTableConventions;
import io.interlock.schemas.table.TableLayout;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;
import java.util.function.DoubleConsumer;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One session with an emulated switch, which does one operation at a time and takes the modelled
 * time for each.
 */
final class EmulatedSwitch implements DeviceSession {
  private record Job(long arrivedNanos, DoubleSupplier durationMs, DoubleConsumer finish) {}

  private final QualifiedSwitchId name;
  private final long session;
  private final DriverContext context;
  private final EmulatedSwitchTables tables = new EmulatedSwitchTables();
  private final EmulatedTcam tcam;
  private final Queue<Job> jobs = new ArrayDeque<>();
  private Switch model;
  private long freeAtNanos = System.nanoTime();

  private double slowdownFactor = 1;
  private boolean stopped;

  EmulatedSwitch(QualifiedSwitchId name, Switch model, List<Write> stored, DriverContext context) {
    this.name = name;
    this.model = model;
    this.context = context;
    session = context.store().nextSession();
    stored.forEach(tables::apply);
    tcam = new EmulatedTcam(tables.snapshot().getRules());
  }

  @Override
  public QualifiedSwitchId name() {
    return name;
  }

  @Override
  public long session() {
    return session;
  }

  @Override
  public boolean isReal() {
    return false;
  }

  /** Uses the model's speeds and capacity from the next operation on. */
  void updateModel(Switch newer) {
    model = newer;
  }

  void announce() {
    context.listener().connected(this, tables.snapshot());
  }

  /** Abandons the operations that have not finished. */
  void stop() {
    stopped = true;
  }

  @Override
  public void execute(Operation operation, Consumer<Write> made, Consumer<Completion> done) {
    enqueue(
        () -> begin(operation),
        tookMs -> done.accept(new Completion(tookMs, write(operation, made))));
  }

  /** Returns how long the operation will take. */
  private double begin(Operation operation) {
    if (AccessTableConventions.isBatch(operation.getWrites())) {
      return tcam.write(operation.getWrites(), model);
    }
    return switch (operation.getKind()) {
      case INSERT -> model.getInsertMs();
      case MODIFY -> model.getModifyMs();
      case DELETE -> model.getDeleteMs();
    };
  }

  @Override
  public void read(Consumer<Tables> done) {
    enqueue(() -> 0, tookMs -> done.accept(tables.snapshot()));
  }

  @Override
  public void slow(double factor) {
    slowdownFactor = factor;
  }

  private void enqueue(DoubleSupplier durationMs, DoubleConsumer finish) {
    jobs.add(new Job(System.nanoTime(), durationMs, finish));
    if (jobs.size() == 1) {
      start(jobs.element());
    }
  }

  /** Times a job from when the previous one was due to end, so that late timers do not add up. */
  private void start(Job job) {
    double durationMs = job.durationMs().getAsDouble() * slowdownFactor;
    long startNanos = job.arrivedNanos() - freeAtNanos > 0 ? job.arrivedNanos() : freeAtNanos;
    freeAtNanos = startNanos + Math.round(durationMs * 1e6);
    context
        .loop()
        .after(Duration.ofNanos(freeAtNanos - System.nanoTime()), () -> finish(durationMs));
  }

  private void finish(double tookMs) {
    if (!stopped) {
      jobs.remove().finish().accept(tookMs);
      if (!jobs.isEmpty()) {
        start(jobs.element());
      }
    }
  }

  private @Nullable Refusal write(Operation operation, Consumer<Write> made) {
    tables.limit(
        TableLayout.TRANSIT, model.getRuleCapacity().orElse(EmulatedSwitchTables.UNLIMITED));
    tables.limit(TableLayout.ACCESS, AccessTableConventions.capacity(model));
    List<Write> writes = operation.getWrites();
    for (int place = 0; place < writes.size(); place++) {
      Write write = writes.get(place);
      EmulatedSwitchTables.Result result = tables.apply(write);
      if (result instanceof EmulatedSwitchTables.Refused refused) {
        return new Refusal(refused.kind(), place, refused.reason());
      }
      for (TableEntry orphan : ((EmulatedSwitchTables.Applied) result).orphans()) {
        context.store().store(name, new Write(true, orphan));
      }
      context.store().store(name, write);
      made.accept(write);
    }
    return null;
  }
}
