package io.interlock.bridge.device;

import io.interlock.dataplane.emulator.SwitchTables;
import io.interlock.dataplane.emulator.Tcam;
import io.interlock.records.Operation;
import io.interlock.records.Refusal;
import io.interlock.records.Switch;
import io.interlock.records.TableChange;
import io.interlock.records.TableEntry;
import io.interlock.records.TableSnapshot;
import io.interlock.records.Tables;
import io.interlock.records.Write;
import io.interlock.schemas.table.AccessTables;
import io.interlock.schemas.table.TableLayout;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.DoubleConsumer;
import java.util.function.DoubleSupplier;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * One session with an emulated switch, which does one operation at a time and takes its time over
 * each. It shows the checker every write, and answers only once the checker is sure to see them.
 */
final class EmulatedSwitch implements Device {
  /** What all emulated switches of a bridge share. */
  record Rack(Loop loop, TableStore store, Outlet outlet) {}

  private record Job(long arrivedNanos, DoubleSupplier durationMs, DoubleConsumer finish) {}

  private final SwitchName name;
  private final long session;
  private final Rack rack;
  private final SwitchTables tables = new SwitchTables();
  private final Tcam tcam;
  private final Queue<Job> jobs = new ArrayDeque<>();
  private Switch model;
  private long freeAtNanos = System.nanoTime();

  /** Completes once all that was published is stored and all that was finished is answered. */
  private CompletableFuture<Void> settled = CompletableFuture.completedFuture(null);

  private double slowness = 1;
  private boolean stopped;

  EmulatedSwitch(SwitchName name, Switch model, List<Write> stored, Rack rack) {
    this.name = name;
    this.model = model;
    this.rack = rack;
    session = rack.store().nextSession();
    stored.forEach(tables::apply);
    tcam = new Tcam(tables.snapshot().getRules());
  }

  @Override
  public SwitchName name() {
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

  /** Takes on new speeds and a new capacity, from the next operation on. */
  void remodel(Switch newer) {
    model = newer;
  }

  CompletableFuture<Void> publishSnapshot() {
    return show(new TableSnapshot(name.id(), tables.snapshot()));
  }

  void announce(Listener listener) {
    if (!stopped) {
      listener.connected(this, tables.snapshot());
    }
  }

  /** Abandons the operations that have not finished. */
  void stop() {
    stopped = true;
  }

  @Override
  public void execute(Operation operation, Consumer<Completion> done) {
    enqueue(
        () -> begin(operation), tookMs -> answer(done, new Completion(tookMs, write(operation))));
  }

  /** Returns how long the operation will take. */
  private double begin(Operation operation) {
    if (AccessTables.isBatch(operation.getWrites())) {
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
    enqueue(() -> 0, tookMs -> answer(done, tables.snapshot()));
  }

  @Override
  public void slow(double factor) {
    slowness = factor;
  }

  private void enqueue(DoubleSupplier durationMs, DoubleConsumer finish) {
    jobs.add(new Job(System.nanoTime(), durationMs, finish));
    if (jobs.size() == 1) {
      start(jobs.element());
    }
  }

  /** A job starts when the one before was due, however late that one's timer fired. */
  private void start(Job job) {
    double durationMs = job.durationMs().getAsDouble() * slowness;
    long startNanos = job.arrivedNanos() - freeAtNanos > 0 ? job.arrivedNanos() : freeAtNanos;
    freeAtNanos = startNanos + Math.round(durationMs * 1e6);
    rack.loop().after(Duration.ofNanos(freeAtNanos - System.nanoTime()), () -> finish(durationMs));
  }

  private void finish(double tookMs) {
    if (!stopped) {
      jobs.remove().finish().accept(tookMs);
      if (!jobs.isEmpty()) {
        start(jobs.element());
      }
    }
  }

  private @Nullable Refusal write(Operation operation) {
    tables.limit(TableLayout.TRANSIT, model.getRuleCapacity().orElse(SwitchTables.UNLIMITED));
    tables.limit(TableLayout.ACCESS, AccessTables.capacity(model));
    List<Write> writes = operation.getWrites();
    for (int place = 0; place < writes.size(); place++) {
      Write write = writes.get(place);
      SwitchTables.Result result = tables.apply(write);
      if (result instanceof SwitchTables.Refused refused) {
        return new Refusal(refused.kind(), place, refused.reason());
      }
      for (TableEntry orphan : ((SwitchTables.Applied) result).orphans()) {
        rack.store().store(name, new Write(true, orphan));
      }
      rack.store().store(name, write);
      var change =
          new TableChange(name.id(), operation.getSequence(), operation.getConditions(), write);
      settled = CompletableFuture.allOf(settled, show(change));
    }
    return null;
  }

  private <T> void answer(Consumer<T> done, T answer) {
    settled = rack.loop().once(settled, () -> done.accept(answer));
  }

  private CompletableFuture<Void> show(SpecificRecord record) {
    return rack.outlet().publish(Topic.CHECKER_JOURNAL, name.network(), record);
  }
}
