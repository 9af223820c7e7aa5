package io.interlock.policy.program;

import io.interlock.policy.handler.PolicyEventContext;
import io.interlock.policy.handler.PolicyHandler;
import io.interlock.policy.handler.PolicyHandlerRegistration;
import io.interlock.policy.handler.UpdateFailureCause;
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
import io.interlock.records.program.ProgramCompiled;
import io.interlock.records.program.ProgramProgress;
import io.interlock.records.program.Submission;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.PolicyRuleRecognizer;
import io.interlock.schemas.wire.Topic;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Rolls packet programs out to the switches. A new program is a candidate until the switches hold
 * it. If it cannot be compiled or installed, the running program is compiled again to replace it. A
 * change of topology recompiles the candidate if there is one, and otherwise the running program.
 * Verdicts that arrive during an update are sent together in the next.
 *
 * <p>A target may wait long for its report: for room, during a pause, for approval or in shadow
 * mode. A compilation for a newer view does not wait for that report, but supersedes the target.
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

  /** Longer, since a compilation can take seconds, and mostly fails again in the same way. */
  static final long RECOMPILE_MS = 30_000;

  /** How long a candidate waits for a switch that an update has already found absent. */
  static final long CANDIDATE_PATIENCE_MS = 60_000;

  private static final Submission NO_PROGRAM =
      new Submission(-1L, new PacketProgram(0L, null, List.of(), PlacementGoal.EARLY));

  private final PolicyStateRow<Submission> candidate;
  private final PolicyStateRow<Submission> running;
  private final ProgramProgressRow progress;
  private final CompiledProgramVersions versions;
  private final MiddleboxVerdictStore verdicts;

  private ProgramRolloutHandler(SortedMap<String, SpecificRecord> rows) {
    candidate = new PolicyStateRow<>("candidate", Submission.class, rows);
    running = new PolicyStateRow<>("running", Submission.class, rows);
    progress = new ProgramProgressRow(rows);
    versions = new CompiledProgramVersions(rows);
    verdicts = new MiddleboxVerdictStore(rows);
  }

  /** The cause of the targets that roll out a new program, by which its sender can know them. */
  public static String causeOfNew(long programNumber) {
    return "new program " + programNumber;
  }

  @Override
  public void handle(PolicyEventContext context) {
    SpecificRecord event = context.event();
    if (event instanceof PacketProgram program) {
      candidate.get().ifPresent(old -> report(context, old, ProgramOutcome.SUPERSEDED, null));
      candidate.set(context, new Submission(context.entry().offset(), program));
      progress.update(context, next -> next.setGiveUpMs(null));
      compile(context);
    } else if (event instanceof Verdict verdict) {
      verdicts.offer(context, verdict, progress.get().getTargets() + 1);
      sendVerdicts(context);
    } else if (event instanceof TableSnapshot found) {
      onInheritedRules(context, found);
    } else if (event instanceof ProgramCompiled result
        && progress.isCompilingFrom(result.getBasisOffset())) {
      result
          .getRefusal()
          .ifPresentOrElse(why -> refuse(context, why), () -> adopt(context, result));
    } else if (event instanceof WorkFailed failure
        && failure.getName().equals(OWNER)
        && progress.isCompilingFrom(failure.getBasisOffset())) {
      refuse(context, failure.getReason());
    } else if (event instanceof UpdateReport report && report.getOwner().equals(OWNER)) {
      onUpdateReport(context, report);
    } else if (event instanceof NetworkView) {
      compile(context);
    } else if (event instanceof Resumed
        && (progress.isCompiling() || progress.get().getView() == 0)) {
      // A compilation that was stored without its view has no probes either.
      compile(context);
    }
    if (event instanceof Tick || event instanceof Resumed) {
      runTimers(context);
    }
  }

  /**
   * Notes the rules that an earlier controller left on a switch. They are ignored once a program
   * runs, because the scheduler then replaces whatever else it finds.
   */
  private void onInheritedRules(PolicyEventContext context, TableSnapshot found) {
    if (running.get().flatMap(held -> held.getProgram().getText()).isEmpty()) {
      versions.reserveInheritedTags(context, found.getTables().getRules());
      if (progress.isCompiling()) {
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
    long offset = context.entry().offset();
    progress.update(context, next -> next.setCompilingFrom(offset));
    context
        .decision()
        .runInBackground(
            OWNER,
            new ProgramCompileTask(
                offset, submission, isNew, context.view().get(), versions.tagsInUse()));
  }

  private void adopt(PolicyEventContext context, ProgramCompiled result) {
    boolean removes = result.getSubmission().getProgram().getText().isEmpty();
    if (removes && versions.hasInheritedProgram() && candidate.get().isPresent()) {
      refuse(
          context,
          "an earlier controller's program can only be replaced, as by one that returns NORMAL");
      return;
    }
    ProgramProgress before = progress.get();
    // A newer view would have started another compilation, so this one is for the newest.
    long view = context.view().orElseThrow().getVersion();
    progress.update(
        context, next -> next.setCompilingFrom(null).setRecompileMs(null).setView(view));
    boolean sameProgram = versions.submission().equals(Optional.of(result.getSubmission()));
    if (!sameProgram || !versions.compiled().equals(result.getCompiled())) {
      versions.adopt(context, result, before.getReported().isPresent());
      progress.update(context, next -> next.setReported(null).setRetireMs(null));
      send(context, "the program was compiled again");
    } else if (before.getRecompileMs().isPresent()
        || versions.leftEntriesOnReturnedSwitch(context.network())) {
      progress.update(context, next -> next.setReported(null));
      send(context, "the program was compiled again");
    } else {
      runTimers(context);
    }
  }

  private void refuse(PolicyEventContext context, String reason) {
    progress.update(context, next -> next.setCompilingFrom(null));
    Optional<Submission> refused = candidate.get();
    if (refused.isEmpty()) {
      report(context, running.get().orElse(NO_PROGRAM), ProgramOutcome.STALLED, reason);
      progress.update(
          context, next -> next.setRecompileMs(context.entry().timeMs() + RECOMPILE_MS));
      runTimers(context);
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
    // A shadowed target is reported again when the mode ends.
    if (update.getTarget() != progress.get().getTargets()
        || !progress.get().getInFlight()
        || update.getOutcome() == Outcome.SHADOWED) {
      return;
    }
    progress.update(context, next -> next.setInFlight(false));
    Submission sent = versions.submission().orElseThrow();
    boolean completed = update.getOutcome() == Outcome.COMPLETED;
    UpdateFailureCause cause = UpdateFailureCause.of(update, context.network());
    // The entries of switches that are down come last, so all other writes have been made.
    boolean inEffect =
        completed
            || (cause == UpdateFailureCause.SWITCH_DOWN
                && progress.isUpToDate()
                && sent.getProgram().getText().isPresent());
    if (isCandidate(sent) && (inEffect || versions.hasInheritedProgram())) {
      running.set(context, sent);
      candidate.clear(context);
    }
    if (completed) {
      if (isRunning(sent) && sent.getProgram().getText().isPresent()) {
        versions.forgetInheritedProgram(context);
      }
      versions.markInstalled(context);
      versions.freeTags(context);
      onInEffect(context, sent);
    } else if (inEffect) {
      versions.markInstalled(context);
      onInEffect(context, sent);
    } else {
      String reason = update.getReason().orElse("its update was " + update.getOutcome());
      onUpdateFailed(context, sent, cause, reason);
    }
    runTimers(context);
  }

  private void onUpdateFailed(
      PolicyEventContext context, Submission sent, UpdateFailureCause cause, String reason) {
    long nowMs = context.entry().timeMs();
    progress.update(context, next -> next.setRetryMs(nowMs + RETRY_MS));
    if (isCandidate(sent)) {
      long giveUpMs = progress.get().getGiveUpMs().orElse(nowMs + CANDIDATE_PATIENCE_MS);
      if (cause.isAbsence() && nowMs < giveUpMs) {
        progress.update(context, next -> next.setGiveUpMs(giveUpMs));
      } else if (!progress.isCompiling()) {
        // Otherwise it failed on an older view, and gets its chance on the newest.
        refuse(context, reason);
      }
    } else if (cause == UpdateFailureCause.NO_PLAN && cannotWaitForRoom(context)) {
      progress.update(context, next -> next.setReported(ProgramOutcome.STALLED));
      report(
          context,
          sent,
          ProgramOutcome.STALLED,
          reason + "; it takes its new paths without reserving their rates");
      send(context, "the program, without room for its rates", false);
    } else {
      reportOnce(context, sent, ProgramOutcome.STALLED, reason);
    }
  }

  /**
   * Whether the running program asked for more room, and loses packets for as long as it waits: on
   * a link that has failed, or at a middlebox whose verdicts are not installed.
   */
  private boolean cannotWaitForRoom(PolicyEventContext context) {
    Network network = context.network();
    return progress.isUpToDate()
        && versions.asksForMoreRoom(network)
        && (versions.installed().usesDeadLink(network) || !verdicts.allConfirmed());
  }

  private boolean isCandidate(Submission submission) {
    return candidate.get().equals(Optional.of(submission));
  }

  private boolean isRunning(Submission submission) {
    return running.get().equals(Optional.of(submission));
  }

  private void onInEffect(PolicyEventContext context, Submission sent) {
    if (versions.sentWithRates(context.network())) {
      reportOnce(context, sent, ProgramOutcome.APPLIED, null);
    } else {
      progress.update(context, next -> next.setRetryMs(context.entry().timeMs() + RETRY_MS));
    }
    verdicts.confirm(context, progress.get().getTargets());
    if (versions.isRetiring() && progress.get().getRetireMs().isEmpty()) {
      progress.update(context, next -> next.setRetireMs(context.entry().timeMs() + RETIREMENT_MS));
    }
    sendVerdicts(context);
  }

  private void sendVerdicts(PolicyEventContext context) {
    if (!verdicts.allConfirmed()
        && !progress.get().getInFlight()
        && progress.get().getRetryMs().isEmpty()
        && versions.compiled().isPresent()) {
      send(context, "new verdicts for the program");
    }
  }

  /**
   * Compiles again, retires the old version or retries the update if one of them is due, and
   * otherwise asks to be woken. It does nothing during an update or a compilation, and is called
   * again when that ends.
   */
  private void runTimers(PolicyEventContext context) {
    Predicate<Long> isDue = timeMs -> timeMs <= context.entry().timeMs();
    ProgramProgress now = progress.get();
    if (now.getInFlight() || progress.isCompiling()) {
      return;
    }
    if (now.getRecompileMs().filter(isDue).isPresent()) {
      compile(context);
    } else if (now.getRecompileMs().isPresent()) {
      context.decision().wakeAt(now.getRecompileMs().get());
    } else if (now.getRetireMs().filter(isDue).isPresent()) {
      versions.retire(context);
      progress.update(context, next -> next.setRetireMs(null));
      send(context, "the program before has drained");
    } else if (now.getRetryMs().filter(isDue).isPresent()) {
      send(context, "another try at the program");
    } else {
      now.getRetireMs().ifPresent(context.decision()::wakeAt);
      now.getRetryMs().ifPresent(context.decision()::wakeAt);
    }
  }

  /** Sends a target. That of a candidate names it, in place of the given cause. */
  private void send(PolicyEventContext context, String cause) {
    Submission sent = versions.submission().orElseThrow();
    send(context, isCandidate(sent) ? causeOfNew(sent.getProgram().getNumber()) : cause, true);
  }

  private void send(PolicyEventContext context, String cause, boolean withRates) {
    progress.update(
        context, next -> next.setTargets(next.getTargets() + 1).setInFlight(true).setRetryMs(null));
    versions.send(context, verdicts, progress.get(), cause, withRates);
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
    if (!progress.get().getReported().equals(Optional.of(outcome))
        && !submission.equals(NO_PROGRAM)) {
      progress.update(context, next -> next.setReported(outcome));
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
