package io.interlock.policy.program;

import io.interlock.policy.part.PartKind;
import io.interlock.policy.part.PolicyPart;
import io.interlock.policy.part.Turn;
import io.interlock.policy.program.dataflow.Meaning;
import io.interlock.policy.program.language.Program;
import io.interlock.policy.program.network.ProgramCompiler;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.PacketProgram;
import io.interlock.records.PlacementGoal;
import io.interlock.records.ProgramOutcome;
import io.interlock.records.ProgramReport;
import io.interlock.records.Resumed;
import io.interlock.records.TableSnapshot;
import io.interlock.records.Tick;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.Verdict;
import io.interlock.records.WorkFailed;
import io.interlock.records.program.CompiledProgram;
import io.interlock.records.program.Label;
import io.interlock.records.program.ProgramCompiled;
import io.interlock.records.program.ProgramProgress;
import io.interlock.records.program.Submission;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.PolicyRules;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Rolls packet programs out to the switches. A new program is a candidate until the switches hold
 * it. If it cannot be compiled or installed, the running program is compiled again to replace it. A
 * change of topology recompiles the candidate if there is one, and otherwise the running program.
 * Verdicts that arrive during an update are sent together in the next.
 *
 * <p>A program that an earlier controller left on the switches has no source text, so there is no
 * rolling back to it. Rolling back to no program would admit the packets that it drops. So once a
 * new program has begun to replace it, that rollout continues even after a failure.
 */
public final class ProgramPart implements PolicyPart {
  /** The owner of a program's rules, and the name of the background work that compiles it. */
  public static final String OWNER = PolicyRules.PROGRAM_OWNER;

  public static final PartKind KIND =
      new PartKind(
          OWNER,
          List.of(PacketProgram.class, Verdict.class),
          List.of(ProgramCompiled.class, TableSnapshot.class),
          ProgramPart::new);

  /** How long a middlebox has to send back packets of a version that has been replaced. */
  static final long RETIREMENT_MS = 2000;

  static final long RETRY_MS = 5000;

  private static final Submission NO_PROGRAM =
      new Submission(-1L, new PacketProgram(0L, null, List.of(), PlacementGoal.EARLY));

  private final Row<Submission> candidate;
  private final Row<Submission> running;
  private final Row<ProgramProgress> progress;
  private final Versions versions;
  private final Verdicts verdicts;

  private ProgramPart(SortedMap<String, SpecificRecord> rows) {
    candidate = new Row<>("candidate", Submission.class, rows);
    running = new Row<>("running", Submission.class, rows);
    progress = new Row<>("progress", ProgramProgress.class, rows);
    versions = new Versions(rows);
    verdicts = new Verdicts(rows);
  }

  @Override
  public void handle(Turn turn) {
    SpecificRecord event = turn.event();
    if (event instanceof PacketProgram program) {
      candidate.get().ifPresent(old -> report(turn, old, ProgramOutcome.SUPERSEDED, null));
      candidate.set(turn, new Submission(turn.entry().offset(), program));
      compile(turn);
    } else if (event instanceof Verdict verdict) {
      verdicts.offer(turn, verdict, now().getTargets() + 1);
      sendVerdicts(turn);
    } else if (event instanceof TableSnapshot found) {
      inherit(turn, found);
    } else if (event instanceof ProgramCompiled result && awaits(result.getBasisOffset())) {
      result.getRefusal().ifPresentOrElse(why -> refuse(turn, why), () -> adopt(turn, result));
    } else if (event instanceof WorkFailed failure
        && failure.getName().equals(OWNER)
        && awaits(failure.getBasisOffset())) {
      refuse(turn, failure.getReason());
    } else if (event instanceof UpdateReport report && report.getOwner().equals(OWNER)) {
      conclude(turn, report);
    } else if (event instanceof NetworkView
        || (event instanceof Resumed && now().getCompilingFrom().isPresent())) {
      compile(turn);
    }
    if (event instanceof Tick || event instanceof Resumed) {
      keepTime(turn);
    }
  }

  private ProgramProgress now() {
    return progress.get().orElse(new ProgramProgress(null, 0L, false, null, null, null));
  }

  private void advance(Turn turn, UnaryOperator<ProgramProgress.Builder> change) {
    progress.set(turn, change.apply(ProgramProgress.newBuilder(now())).build());
  }

  private boolean awaits(long basisOffset) {
    return now().getCompilingFrom().equals(Optional.of(basisOffset));
  }

  /**
   * Notes the rules that an earlier controller left on a switch. They are ignored once a program
   * runs, because the scheduler then replaces whatever else it finds.
   */
  private void inherit(Turn turn, TableSnapshot found) {
    if (running.get().flatMap(held -> held.getProgram().getText()).isEmpty()) {
      versions.find(turn, found.getTables().getRules());
      if (now().getCompilingFrom().isPresent()) {
        compile(turn);
      }
    }
  }

  private void compile(Turn turn) {
    boolean isNew = candidate.get().isPresent();
    if (turn.view().isEmpty() || (!isNew && versions.submission().isEmpty())) {
      return;
    }
    Submission submission = candidate.get().or(running::get).orElse(NO_PROGRAM);
    Topology topology = turn.view().get().getTopology();
    List<Label> inUse = versions.inUse();
    long offset = turn.entry().offset();
    advance(turn, next -> next.setCompilingFrom(offset));
    turn.decision().runAside(OWNER, () -> compiled(offset, submission, isNew, topology, inUse));
  }

  private static ProgramCompiled compiled(
      long offset, Submission submission, boolean isNew, Topology topology, List<Label> inUse) {
    PacketProgram program = submission.getProgram();
    if (program.getText().isEmpty()) {
      CompiledProgram nothing =
          new CompiledProgram(List.of(), List.of(), List.of(), List.of(), List.of(), List.of());
      return new ProgramCompiled(offset, submission, nothing, null);
    }
    try {
      Meaning meaning = Meaning.of(Program.parse(program.getText().get()));
      ProgramCompiler compiler = new ProgramCompiler(meaning, new Network(topology));
      if (isNew) {
        compiler.requireKnownSwitches(program);
      }
      return new ProgramCompiled(
          offset, submission, compiler.compile(program, inUse).program(), null);
    } catch (BadInputException refusal) {
      return new ProgramCompiled(offset, submission, null, refusal.reason());
    }
  }

  private void adopt(Turn turn, ProgramCompiled result) {
    boolean removes = result.getSubmission().getProgram().getText().isEmpty();
    if (removes && versions.hasFound() && candidate.get().isPresent()) {
      refuse(
          turn,
          "an earlier controller's program can only be replaced, as by one that returns NORMAL");
      return;
    }
    advance(turn, next -> next.setCompilingFrom(null));
    boolean sameProgram = versions.submission().equals(Optional.of(result.getSubmission()));
    if (sameProgram && versions.compiled().equals(result.getCompiled())) {
      return;
    }
    versions.adopt(turn, result, now().getReported().isPresent());
    advance(turn, next -> next.setReported(null).setRetireMs(null));
    send(turn, candidate.get().isPresent() ? "a new program" : "the program was compiled again");
  }

  private void refuse(Turn turn, String reason) {
    advance(turn, next -> next.setCompilingFrom(null));
    Optional<Submission> refused = candidate.get();
    if (refused.isEmpty()) {
      report(turn, running.get().orElse(NO_PROGRAM), ProgramOutcome.STALLED, reason);
      return;
    }
    report(turn, refused.get(), ProgramOutcome.REFUSED, reason);
    candidate.clear(turn);
    if (versions.hasFound()) {
      versions.submission().ifPresent(begun -> running.set(turn, begun));
    }
    compile(turn);
  }

  private void conclude(Turn turn, UpdateReport update) {
    if (update.getTarget() != now().getTargets() || !now().getInFlight()) {
      return;
    }
    advance(turn, next -> next.setInFlight(false));
    Submission sent = versions.submission().orElseThrow();
    boolean isCandidate = candidate.get().equals(Optional.of(sent));
    boolean completed = update.getOutcome() == Outcome.COMPLETED;
    if (isCandidate && (completed || versions.hasFound())) {
      running.set(turn, sent);
      candidate.clear(turn);
    }
    if (completed) {
      if (isRunning(sent) && sent.getProgram().getText().isPresent()) {
        versions.forgetFound(turn);
      }
      reportOnce(turn, sent, ProgramOutcome.APPLIED, null);
      complete(turn);
      return;
    }
    String reason = update.getReason().orElse("its update was " + update.getOutcome());
    if (isCandidate && !isRunning(sent)) {
      refuse(turn, reason);
    } else {
      reportOnce(turn, sent, ProgramOutcome.STALLED, reason);
    }
    advance(turn, next -> next.setRetryMs(turn.entry().timeMs() + RETRY_MS));
    keepTime(turn);
  }

  private boolean isRunning(Submission submission) {
    return running.get().equals(Optional.of(submission));
  }

  private void complete(Turn turn) {
    versions.freeTags(turn);
    verdicts.confirm(turn, now().getTargets());
    if (versions.isRetiring() && now().getRetireMs().isEmpty()) {
      advance(turn, next -> next.setRetireMs(turn.entry().timeMs() + RETIREMENT_MS));
    }
    sendVerdicts(turn);
    keepTime(turn);
  }

  private void sendVerdicts(Turn turn) {
    if (!verdicts.areConfirmed()
        && !now().getInFlight()
        && now().getRetryMs().isEmpty()
        && versions.compiled().isPresent()) {
      send(turn, "new verdicts");
    }
  }

  /**
   * Retires the old version or retries the update if either is due, and otherwise asks to be woken.
   * It does nothing during an update, and is called again when that update's report arrives.
   */
  private void keepTime(Turn turn) {
    Predicate<Long> isDue = timeMs -> timeMs <= turn.entry().timeMs();
    if (now().getInFlight()) {
      return;
    }
    if (now().getRetireMs().filter(isDue).isPresent()) {
      versions.retire(turn);
      advance(turn, next -> next.setRetireMs(null));
      send(turn, "the program before has drained");
    } else if (now().getRetryMs().filter(isDue).isPresent()) {
      send(turn, "another try at the program");
    } else {
      now().getRetireMs().ifPresent(turn.decision()::wakeAt);
      now().getRetryMs().ifPresent(turn.decision()::wakeAt);
    }
  }

  private void send(Turn turn, String cause) {
    long number = now().getTargets() + 1;
    advance(turn, next -> next.setTargets(number).setInFlight(true).setRetryMs(null));
    versions.send(turn, verdicts, number, cause);
  }

  /**
   * Records an outcome unless it is the last one recorded. A report is published only if the
   * submission is the running program.
   */
  private void reportOnce(
      Turn turn, Submission submission, ProgramOutcome outcome, @Nullable String reason) {
    if (!now().getReported().equals(Optional.of(outcome)) && !submission.equals(NO_PROGRAM)) {
      advance(turn, next -> next.setReported(outcome));
      if (isRunning(submission)) {
        report(turn, submission, outcome, reason);
      }
    }
  }

  private void report(
      Turn turn, Submission submission, ProgramOutcome outcome, @Nullable String reason) {
    Optional<CompiledProgram> held =
        versions.compiled().filter(unused -> outcome == ProgramOutcome.APPLIED);
    turn.decision()
        .emit(
            Topic.REPORTS,
            new ProgramReport(
                submission.getProgram().getNumber(),
                outcome,
                reason,
                held.map(program -> program.getEntries().size()).orElse(0),
                held.map(CompiledProgram::getUnreachable).orElse(List.of())));
  }
}
