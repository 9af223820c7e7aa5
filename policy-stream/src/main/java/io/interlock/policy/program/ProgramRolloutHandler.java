package io.interlock.policy.program;

import io.interlock.policy.handler.PolicyEventContext;
import io.interlock.policy.handler.PolicyHandler;
import io.interlock.policy.handler.PolicyHandlerRegistration;
import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.language.ParsedPacketProgram;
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
import io.interlock.schemas.table.PolicyRuleRecognizer;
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
public final class ProgramRolloutHandler implements PolicyHandler {
  /** The owner of a program's rules, and the name of the background work that compiles it. */
  public static final String OWNER = PolicyRuleRecognizer.PROGRAM_OWNER;

  public static final PolicyHandlerRegistration REGISTRATION =
      new PolicyHandlerRegistration(
          OWNER,
          List.of(PacketProgram.class, Verdict.class),
          List.of(ProgramCompiled.class, TableSnapshot.class),
          ProgramRolloutHandler::new);

  /** How long a middlebox has to send back packets of a version that has been replaced. */
  static final long RETIREMENT_MS = 2000;

  static final long RETRY_MS = 5000;

  private static final Submission NO_PROGRAM =
      new Submission(-1L, new PacketProgram(0L, null, List.of(), PlacementGoal.EARLY));

  private final PolicyStateRow<Submission> candidate;
  private final PolicyStateRow<Submission> running;
  private final PolicyStateRow<ProgramProgress> progress;
  private final CompiledProgramVersions versions;
  private final MiddleboxVerdictStore verdicts;

  private ProgramRolloutHandler(SortedMap<String, SpecificRecord> rows) {
    candidate = new PolicyStateRow<>("candidate", Submission.class, rows);
    running = new PolicyStateRow<>("running", Submission.class, rows);
    progress = new PolicyStateRow<>("progress", ProgramProgress.class, rows);
    versions = new CompiledProgramVersions(rows);
    verdicts = new MiddleboxVerdictStore(rows);
  }

  @Override
  public void handle(PolicyEventContext context) {
    SpecificRecord event = context.event();
    if (event instanceof PacketProgram program) {
      candidate.get().ifPresent(old -> report(context, old, ProgramOutcome.SUPERSEDED, null));
      candidate.set(context, new Submission(context.entry().offset(), program));
      compile(context);
    } else if (event instanceof Verdict verdict) {
      verdicts.offer(context, verdict, currentProgress().getTargets() + 1);
      sendVerdicts(context);
    } else if (event instanceof TableSnapshot found) {
      onInheritedRules(context, found);
    } else if (event instanceof ProgramCompiled result
        && isCompilingFrom(result.getBasisOffset())) {
      result
          .getRefusal()
          .ifPresentOrElse(why -> refuse(context, why), () -> adopt(context, result));
    } else if (event instanceof WorkFailed failure
        && failure.getName().equals(OWNER)
        && isCompilingFrom(failure.getBasisOffset())) {
      refuse(context, failure.getReason());
    } else if (event instanceof UpdateReport report && report.getOwner().equals(OWNER)) {
      onUpdateReport(context, report);
    } else if (event instanceof NetworkView
        || (event instanceof Resumed && currentProgress().getCompilingFrom().isPresent())) {
      compile(context);
    }
    if (event instanceof Tick || event instanceof Resumed) {
      runTimers(context);
    }
  }

  private ProgramProgress currentProgress() {
    return progress.get().orElse(new ProgramProgress(null, 0L, false, null, null, null));
  }

  private void updateProgress(
      PolicyEventContext context, UnaryOperator<ProgramProgress.Builder> change) {
    progress.set(context, change.apply(ProgramProgress.newBuilder(currentProgress())).build());
  }

  private boolean isCompilingFrom(long basisOffset) {
    return currentProgress().getCompilingFrom().equals(Optional.of(basisOffset));
  }

  /**
   * Notes the rules that an earlier controller left on a switch. They are ignored once a program
   * runs, because the scheduler then replaces whatever else it finds.
   */
  private void onInheritedRules(PolicyEventContext context, TableSnapshot found) {
    if (running.get().flatMap(held -> held.getProgram().getText()).isEmpty()) {
      versions.reserveInheritedTags(context, found.getTables().getRules());
      if (currentProgress().getCompilingFrom().isPresent()) {
        compile(context);
      }
    }
  }

  private void compile(PolicyEventContext context) {
    boolean isNew = candidate.get().isPresent();
    if (context.view().isEmpty() || (!isNew && versions.submission().isEmpty())) {
      return;
    }
    Submission submission = candidate.get().or(running::get).orElse(NO_PROGRAM);
    NetworkView view = context.view().get();
    List<Label> inUse = versions.tagsInUse();
    long offset = context.entry().offset();
    updateProgress(context, next -> next.setCompilingFrom(offset));
    context
        .decision()
        .runInBackground(OWNER, () -> compileSubmission(offset, submission, isNew, view, inUse));
  }

  private static ProgramCompiled compileSubmission(
      long offset, Submission submission, boolean isNew, NetworkView view, List<Label> inUse) {
    PacketProgram program = submission.getProgram();
    if (program.getText().isEmpty()) {
      CompiledProgram nothing =
          new CompiledProgram(List.of(), List.of(), List.of(), List.of(), List.of(), List.of());
      return new ProgramCompiled(offset, submission, nothing, null);
    }
    try {
      ProgramAnalysis analysis =
          ProgramAnalysis.of(ParsedPacketProgram.parse(program.getText().get()));
      ProgramCompiler compiler = new ProgramCompiler(analysis, new Network(view));
      if (isNew) {
        compiler.requireKnownSwitches(program);
      }
      return new ProgramCompiled(
          offset, submission, compiler.compile(program, inUse).program(), null);
    } catch (BadInputException refusal) {
      return new ProgramCompiled(offset, submission, null, refusal.reason());
    }
  }

  private void adopt(PolicyEventContext context, ProgramCompiled result) {
    boolean removes = result.getSubmission().getProgram().getText().isEmpty();
    if (removes && versions.hasInheritedProgram() && candidate.get().isPresent()) {
      refuse(
          context,
          "an earlier controller's program can only be replaced, as by one that returns NORMAL");
      return;
    }
    updateProgress(context, next -> next.setCompilingFrom(null));
    boolean sameProgram = versions.submission().equals(Optional.of(result.getSubmission()));
    if (sameProgram && versions.compiled().equals(result.getCompiled())) {
      return;
    }
    versions.adopt(context, result, currentProgress().getReported().isPresent());
    updateProgress(context, next -> next.setReported(null).setRetireMs(null));
    send(context, candidate.get().isPresent() ? "a new program" : "the program was compiled again");
  }

  private void refuse(PolicyEventContext context, String reason) {
    updateProgress(context, next -> next.setCompilingFrom(null));
    Optional<Submission> refused = candidate.get();
    if (refused.isEmpty()) {
      report(context, running.get().orElse(NO_PROGRAM), ProgramOutcome.STALLED, reason);
      return;
    }
    report(context, refused.get(), ProgramOutcome.REFUSED, reason);
    candidate.clear(context);
    if (versions.hasInheritedProgram()) {
      versions.submission().ifPresent(begun -> running.set(context, begun));
    }
    compile(context);
  }

  private void onUpdateReport(PolicyEventContext context, UpdateReport update) {
    if (update.getTarget() != currentProgress().getTargets() || !currentProgress().getInFlight()) {
      return;
    }
    updateProgress(context, next -> next.setInFlight(false));
    Submission sent = versions.submission().orElseThrow();
    boolean isCandidate = candidate.get().equals(Optional.of(sent));
    boolean completed = update.getOutcome() == Outcome.COMPLETED;
    if (isCandidate && (completed || versions.hasInheritedProgram())) {
      running.set(context, sent);
      candidate.clear(context);
    }
    if (completed) {
      if (isRunning(sent) && sent.getProgram().getText().isPresent()) {
        versions.forgetInheritedProgram(context);
      }
      reportOnce(context, sent, ProgramOutcome.APPLIED, null);
      onUpdateCompleted(context);
      return;
    }
    String reason = update.getReason().orElse("its update was " + update.getOutcome());
    if (isCandidate && !isRunning(sent)) {
      refuse(context, reason);
    } else {
      reportOnce(context, sent, ProgramOutcome.STALLED, reason);
    }
    updateProgress(context, next -> next.setRetryMs(context.entry().timeMs() + RETRY_MS));
    runTimers(context);
  }

  private boolean isRunning(Submission submission) {
    return running.get().equals(Optional.of(submission));
  }

  private void onUpdateCompleted(PolicyEventContext context) {
    versions.freeTags(context);
    verdicts.confirm(context, currentProgress().getTargets());
    if (versions.isRetiring() && currentProgress().getRetireMs().isEmpty()) {
      updateProgress(context, next -> next.setRetireMs(context.entry().timeMs() + RETIREMENT_MS));
    }
    sendVerdicts(context);
    runTimers(context);
  }

  private void sendVerdicts(PolicyEventContext context) {
    if (!verdicts.allConfirmed()
        && !currentProgress().getInFlight()
        && currentProgress().getRetryMs().isEmpty()
        && versions.compiled().isPresent()) {
      send(context, "new verdicts");
    }
  }

  /**
   * Retires the old version or retries the update if either is due, and otherwise asks to be woken.
   * It does nothing during an update, and is called again when that update's report arrives.
   */
  private void runTimers(PolicyEventContext context) {
    Predicate<Long> isDue = timeMs -> timeMs <= context.entry().timeMs();
    if (currentProgress().getInFlight()) {
      return;
    }
    if (currentProgress().getRetireMs().filter(isDue).isPresent()) {
      versions.retire(context);
      updateProgress(context, next -> next.setRetireMs(null));
      send(context, "the program before has drained");
    } else if (currentProgress().getRetryMs().filter(isDue).isPresent()) {
      send(context, "another try at the program");
    } else {
      currentProgress().getRetireMs().ifPresent(context.decision()::wakeAt);
      currentProgress().getRetryMs().ifPresent(context.decision()::wakeAt);
    }
  }

  private void send(PolicyEventContext context, String cause) {
    long number = currentProgress().getTargets() + 1;
    updateProgress(context, next -> next.setTargets(number).setInFlight(true).setRetryMs(null));
    versions.send(context, verdicts, number, cause);
  }

  /**
   * Records an outcome unless it is the last one recorded. A report is published only if the
   * submission is the running program.
   */
  private void reportOnce(
      PolicyEventContext context,
      Submission submission,
      ProgramOutcome outcome,
      @Nullable String reason) {
    if (!currentProgress().getReported().equals(Optional.of(outcome))
        && !submission.equals(NO_PROGRAM)) {
      updateProgress(context, next -> next.setReported(outcome));
      if (isRunning(submission)) {
        report(context, submission, outcome, reason);
      }
    }
  }

  private void report(
      PolicyEventContext context,
      Submission submission,
      ProgramOutcome outcome,
      @Nullable String reason) {
    Optional<CompiledProgram> held =
        versions.compiled().filter(unused -> outcome == ProgramOutcome.APPLIED);
    context
        .decision()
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
