package io.interlock.policy.program;

import io.interlock.policy.handler.PolicyEventContext;
import io.interlock.records.program.ProgramProgress;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.apache.avro.specific.SpecificRecord;

/** How far the work on a program has come: what it waits for, and its timers. */
final class ProgramProgressRow {
  private final PolicyStateRow<ProgramProgress> row;

  ProgramProgressRow(Map<String, SpecificRecord> rows) {
    row = new PolicyStateRow<>("progress", ProgramProgress.class, rows);
  }

  ProgramProgress get() {
    return row.get().orElse(new ProgramProgress(null, 0L, false, null, null, null, 0L, null, null));
  }

  void update(PolicyEventContext context, UnaryOperator<ProgramProgress.Builder> change) {
    row.set(context, change.apply(ProgramProgress.newBuilder(get())).build());
  }

  boolean isCompiling() {
    return get().getCompilingFrom().isPresent();
  }

  boolean isCompilingFrom(long basisOffset) {
    return get().getCompilingFrom().equals(Optional.of(basisOffset));
  }

  /** Whether the present compilation is of the wanted program, and for the newest view. */
  boolean isUpToDate() {
    return !isCompiling() && get().getRecompileMs().isEmpty();
  }
}
