package io.interlock.update.rehearsal;

import io.interlock.dataplane.checker.DataplaneCheckerStage;
import io.interlock.dataplane.emulator.EmulatedSwitchTables;
import io.interlock.records.Inspection;
import io.interlock.records.InspectionRequest;
import io.interlock.records.Operation;
import io.interlock.records.TableChange;
import io.interlock.records.TableSnapshot;
import io.interlock.records.Violation;
import io.interlock.records.Write;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.avro.specific.SpecificRecord;

/**
 * Has the checker inspect the tables after every write of a rehearsed update. A write counts from
 * the moment that it was acknowledged.
 */
public final class UpdateSafetyCheck {
  private final Decider checker = DataplaneCheckerStage.STAGE.start();
  private final List<Violation> violations = new ArrayList<>();
  private final Inspection inspection;
  private long offset;

  public UpdateSafetyCheck(RehearsalTranscript transcript) {
    Map<String, EmulatedSwitchTables> start = new TreeMap<>();
    for (Operation operation : transcript.setUp()) {
      EmulatedSwitchTables tables =
          start.computeIfAbsent(operation.getSwitchId(), unused -> new EmulatedSwitchTables());
      operation.getWrites().forEach(tables::apply);
    }
    start.forEach((id, tables) -> feed(new TableSnapshot(id, tables.snapshot(), 0L, 0L)));
    transcript.conditions().forEach(this::feed);
    for (RehearsalTranscript.Event event : transcript.events()) {
      Operation operation = event.operation();
      for (Write write : event.acknowledged() ? operation.getWrites() : List.<Write>of()) {
        feed(
            new TableChange(
                operation.getSwitchId(),
                operation.getSequence(),
                operation.getConditions(),
                write));
      }
    }
    inspection = feed(new InspectionRequest(1L)).outputs(Inspection.class).get(0);
  }

  /** The counts of violations, and the routing that the tables ended on. */
  public Inspection inspection() {
    return inspection;
  }

  public List<Violation> violations() {
    return violations;
  }

  private Decision feed(SpecificRecord event) {
    Decision decision = checker.decide(new JournalEntry(offset++, 0, event));
    if (!decision.rejections().isEmpty()) {
      throw new IllegalStateException(decision.rejections().get(0));
    }
    violations.addAll(decision.outputs(Violation.class));
    return decision;
  }
}
