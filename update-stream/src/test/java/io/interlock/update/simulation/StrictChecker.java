package io.interlock.update.simulation;

import io.interlock.dataplane.checker.DataplaneCheckerStage;
import io.interlock.records.OutsideHarm;
import io.interlock.records.TableChange;
import io.interlock.records.Violation;
import io.interlock.schemas.decider.Decision;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.avro.specific.SpecificRecord;

/**
 * The pipeline's checker, made to fail the test at the entry that shows a violation. Harm from
 * outside fails it too, unless the test has injected the event that it names.
 */
final class StrictChecker {
  final SimulatedStage stage;

  /** The events of all the outside harm so far. */
  final List<String> harmfulEvents = new ArrayList<>();

  /** Runs after a write that did harm because it was already on its way when a fault came. */
  Runnable afterLateWrite = () -> {};

  private final Set<String> injected = new HashSet<>();

  StrictChecker(SimulationClock clock) {
    stage = new SimulatedStage(DataplaneCheckerStage.STAGE, clock, this::requireNoHarm);
  }

  /** Declares an event that the test causes, by how its description begins. */
  void inject(String event) {
    injected.add(event);
  }

  void injectLinkChange(String one, String other) {
    inject("link " + one + "-" + other + " ");
    inject("link " + other + "-" + one + " ");
  }

  Decision tell(SpecificRecord event) {
    return stage.decide(event);
  }

  private void requireNoHarm(SpecificRecord event, Decision decision) {
    List<Object> faults = new ArrayList<>(decision.rejections());
    faults.addAll(decision.outputs(Violation.class));
    for (OutsideHarm harm : decision.outputs(OutsideHarm.class)) {
      harmfulEvents.add(harm.getDetail().substring(0, harm.getDetail().indexOf(':')));
      if (injected.stream().noneMatch(harm.getDetail()::startsWith)) {
        faults.add(harm);
      } else if (event instanceof TableChange) {
        afterLateWrite.run();
      }
    }
    if (!faults.isEmpty()) {
      throw new AssertionError(faults + " after " + event);
    }
  }
}
