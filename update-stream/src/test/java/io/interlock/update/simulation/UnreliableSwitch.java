package io.interlock.update.simulation;

import io.interlock.dataplane.emulator.EmulatedSwitchTables;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Operation;
import io.interlock.records.ReadTables;
import io.interlock.records.Refusal;
import io.interlock.records.RefusalKind;
import io.interlock.records.SwitchConnected;
import io.interlock.records.SwitchDisconnected;
import io.interlock.records.TableChange;
import io.interlock.records.TableSnapshot;
import io.interlock.records.TablesRead;
import io.interlock.records.Write;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;

/**
 * An emulated switch and its bridge, which can be made to write slowly, stop answering, lose or
 * repeat answers, and refuse writes.
 */
final class UnreliableSwitch {
  final String id;
  EmulatedSwitchTables tables = new EmulatedSwitchTables();

  /** How long each write takes. */
  LongSupplier writeMs = () -> 5;

  /** When each copy of an answer arrives: none if it is lost, two if it is repeated. */
  Supplier<long[]> answerDelaysMs = () -> new long[] {0};

  Predicate<Write> refuses = write -> false;

  private final SchedulerHarness harness;
  private final Deque<SpecificRecord> commands = new ArrayDeque<>();
  private long session;
  private boolean connected;
  private boolean mute;
  private boolean busy;

  UnreliableSwitch(String id, SchedulerHarness harness) {
    this.id = id;
    this.harness = harness;
  }

  /** Begins a session. Whatever the last one had queued or half done is abandoned. */
  void connect() {
    drop();
    connected = true;
    harness.tellScheduler(new SwitchConnected(id, session, tables.snapshot(), false));
  }

  void disconnect() {
    harness.tellScheduler(new SwitchDisconnected(id, session, "unplugged"));
    drop();
  }

  /** Loses its session without anyone being told. */
  void drop() {
    session++;
    connected = false;
    busy = false;
    commands.clear();
  }

  void reboot() {
    tables = new EmulatedSwitchTables();
    harness.tellChecker(new TableSnapshot(id, tables.snapshot(), 0L, 0L));
    connect();
  }

  /** Changes its tables behind the scheduler's back. */
  void tamper(Write write) {
    tables.apply(write);
    harness.tellChecker(new TableSnapshot(id, tables.snapshot(), 0L, 0L));
  }

  /** A mute switch keeps its session and its queue, and does nothing. */
  void mute(boolean isMute) {
    mute = isMute;
    next();
  }

  void receive(long commandSession, SpecificRecord command) {
    if (connected && commandSession == session) {
      commands.add(command);
      next();
    }
  }

  private void next() {
    while (!busy && !mute && !commands.isEmpty()) {
      SpecificRecord command = commands.remove();
      if (command instanceof ReadTables read) {
        answer(new TablesRead(id, session, read.getAfterSequence(), tables.snapshot()));
      } else {
        busy = true;
        write((Operation) command, 0, harness.clock.nowMs());
      }
    }
  }

  private void write(Operation operation, int index, long startedMs) {
    harness.clock.after(
        writeMs.getAsLong(),
        () -> {
          if (operation.getSession() != session) {
            return;
          }
          Refusal refusal = apply(operation, index);
          if (refusal == null && index + 1 < operation.getWrites().size()) {
            write(operation, index + 1, startedMs);
          } else {
            double tookMs = (double) (harness.clock.nowMs() - startedMs);
            answer(new Acknowledgement(id, session, operation.getSequence(), tookMs, refusal));
            busy = false;
            next();
          }
        });
  }

  private Refusal apply(Operation operation, int index) {
    Write write = operation.getWrites().get(index);
    if (refuses.test(write)) {
      return new Refusal(RefusalKind.OTHER, index, "not today");
    }
    if (tables.apply(write) instanceof EmulatedSwitchTables.Refused refused) {
      if (refused.kind() != RefusalKind.TABLE_FULL) {
        throw new AssertionError(id + " cannot make " + write + ": " + refused.reason());
      }
      return new Refusal(refused.kind(), index, refused.reason());
    }
    harness.tellChecker(
        new TableChange(id, operation.getSequence(), operation.getConditions(), write));
    return null;
  }

  private void answer(SpecificRecord answer) {
    for (long delayMs : answerDelaysMs.get()) {
      harness.clock.after(delayMs, () -> harness.tellScheduler(answer));
    }
  }
}
