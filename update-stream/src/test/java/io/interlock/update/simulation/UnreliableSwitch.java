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
import java.util.Map;
import java.util.Random;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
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

  /** Sees every write just before the switch makes it. */
  Consumer<Write> beforeWrite = write -> {};

  private final SimulationClock clock;
  private final StrictChecker checker;
  private final Consumer<SpecificRecord> scheduler;
  private final Consumer<TableChange> afterWrite;
  private final Deque<SpecificRecord> commands = new ArrayDeque<>();
  private long session;
  private boolean connected;
  private boolean mute;
  private boolean busy;

  UnreliableSwitch(
      String id,
      SimulationClock clock,
      StrictChecker checker,
      Consumer<SpecificRecord> scheduler,
      Consumer<TableChange> afterWrite) {
    this.id = id;
    this.clock = clock;
    this.checker = checker;
    this.scheduler = scheduler;
    this.afterWrite = afterWrite;
  }

  /** Hands a record of the commands topic to the switch that it is for. */
  static void dispatch(SpecificRecord command, Map<String, UnreliableSwitch> switches) {
    if (command instanceof Operation operation) {
      switches.get(operation.getSwitchId()).receive(operation.getSession(), operation);
    } else if (command instanceof ReadTables read) {
      switches.get(read.getSwitchId()).receive(read.getSession(), read);
    }
  }

  /**
   * Makes it slow, forgetful or contrary, each by chance, for as long as {@code troubled} holds.
   */
  void makeUnreliable(Random random, BooleanSupplier troubled) {
    int slowness = random.nextInt(5) == 0 ? 10 : 1;
    boolean lossy = random.nextInt(3) == 0;
    boolean contrary = random.nextInt(4) == 0;
    writeMs = () -> (long) random.nextInt(4) * (troubled.getAsBoolean() ? slowness : 1);
    refuses = write -> troubled.getAsBoolean() && contrary && random.nextInt(12) == 0;
    answerDelaysMs =
        () ->
            switch (troubled.getAsBoolean() && lossy ? random.nextInt(12) : -1) {
              case 0 -> new long[0];
              case 1 -> new long[] {random.nextInt(300)};
              case 2 -> new long[] {random.nextInt(5), random.nextInt(300)};
              default -> new long[] {random.nextInt(3)};
            };
  }

  /** Begins a session. Whatever the last one had queued or half done is abandoned. */
  void connect() {
    drop();
    connected = true;
    checker.tell(new TableSnapshot(id, tables.snapshot(), session, 0L));
    scheduler.accept(new SwitchConnected(id, session, tables.snapshot(), false));
  }

  void disconnect() {
    scheduler.accept(new SwitchDisconnected(id, session, "unplugged"));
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
    checker.inject("switch " + id + " ");
    connect();
  }

  /** Changes its tables behind the scheduler's back. */
  void tamper(Write write) {
    tables.apply(write);
    checker.inject("switch " + id + " ");
    checker.tell(new TableSnapshot(id, tables.snapshot(), session, 0L));
  }

  /** A mute switch keeps its session and its queue, and does nothing. */
  void mute(boolean isMute) {
    mute = isMute;
    next();
  }

  private void receive(long commandSession, SpecificRecord command) {
    if (connected && commandSession == session) {
      commands.add(command);
      next();
    }
  }

  private void next() {
    while (!busy && !mute && !commands.isEmpty()) {
      SpecificRecord command = commands.remove();
      if (command instanceof ReadTables read) {
        checker.tell(new TableSnapshot(id, tables.snapshot(), session, read.getAfterSequence()));
        answer(new TablesRead(id, session, read.getAfterSequence(), tables.snapshot()));
      } else {
        busy = true;
        write((Operation) command, 0, clock.nowMs());
      }
    }
  }

  private void write(Operation operation, int index, long startedMs) {
    clock.after(
        writeMs.getAsLong(),
        () -> {
          if (operation.getSession() != session) {
            return;
          }
          Refusal refusal = apply(operation, index);
          if (refusal == null && index + 1 < operation.getWrites().size()) {
            write(operation, index + 1, startedMs);
          } else {
            double tookMs = (double) (clock.nowMs() - startedMs);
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
    beforeWrite.accept(write);
    if (tables.apply(write) instanceof EmulatedSwitchTables.Refused refused) {
      if (refused.kind() != RefusalKind.TABLE_FULL) {
        throw new AssertionError(id + " cannot make " + write + ": " + refused.reason());
      }
      return new Refusal(refused.kind(), index, refused.reason());
    }
    TableChange change =
        new TableChange(id, operation.getSequence(), operation.getConditions(), write);
    checker.tell(change);
    afterWrite.accept(change);
    return null;
  }

  private void answer(SpecificRecord answer) {
    for (long delayMs : answerDelaysMs.get()) {
      clock.after(delayMs, () -> scheduler.accept(answer));
    }
  }
}
