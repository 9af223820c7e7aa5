package io.interlock.app.policy;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaFutures;
import io.interlock.journal.client.KafkaRecordDecoder.ReceivedRecord;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.client.KafkaTopicFollower;
import io.interlock.policy.program.ProgramRolloutHandler;
import io.interlock.records.Outcome;
import io.interlock.records.PacketProgram;
import io.interlock.records.PolicyReceipt;
import io.interlock.records.ProgramReport;
import io.interlock.records.UpdateReport;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Publishes one request to the policy stage, and waits for its receipt and then for the report of
 * each update that the receipt names. It says what holds the change back. It waits out a pause or
 * an approval, but not shadow mode, which is meant to last.
 */
final class PolicyRolloutClient {
  private static final Duration POLL = Duration.ofMillis(100);
  private static final Duration PROGRESS_EVERY = Duration.ofSeconds(10);
  private static final Duration RECEIPT_WITHIN = Duration.ofSeconds(60);

  /** A change that ends sooner is spared the reading of the scheduler's store. */
  private static final Duration EXPLAIN_AFTER = Duration.ofSeconds(1);

  private static final String IN_SHADOW_MODE =
      "the network is in shadow mode, and the change waits for that mode to end";

  private final String network;
  private final long number;
  private final Consumer<String> progress;
  private final Map<String, UpdateReport> reports = new HashMap<>();
  private @Nullable PolicyReceipt receipt;
  private @Nullable ProgramReport programReport;
  private boolean programShadowed;
  private Optional<String> hold = Optional.empty();

  PolicyRolloutClient(String network, long number, Consumer<String> progress) {
    this.network = network;
    this.number = number;
    this.progress = progress;
  }

  /**
   * Publishes the request, and returns how each of its updates ended. Some may not have, if there
   * is a {@link #hold}.
   *
   * @throws BadInputException if the policy stage refuses it
   */
  List<UpdateReport> run(KafkaCluster cluster, SpecificRecord request, Duration timeout) {
    try (KafkaTopicFollower follower = new KafkaTopicFollower(cluster, List.of(Topic.REPORTS));
        KafkaRecordPublisher publisher = new KafkaRecordPublisher(cluster.producer())) {
      follower.skipHistory();
      KafkaFutures.await(publisher.publish(Topic.POLICY, network, request));
      Duration forReceipt = timeout.compareTo(RECEIPT_WITHIN) < 0 ? timeout : RECEIPT_WITHIN;
      await(follower, "the policy stage", forReceipt, () -> receipt != null, Optional::empty);
      PolicyReceipt answer = Objects.requireNonNull(receipt);
      if (answer.getRefusal().isPresent()) {
        throw new BadInputException("refused, and nothing changed: " + answer.getRefusal().get());
      }
      List<String> owners = answer.getOwners();
      awaitSwitches(cluster, follower, owners, timeout, () -> reports.keySet().containsAll(owners));
      if (reports.values().stream().anyMatch(report -> report.getOutcome() == Outcome.SHADOWED)) {
        hold = Optional.of(IN_SHADOW_MODE);
      }
      return owners.stream().map(reports::get).filter(Objects::nonNull).toList();
    }
  }

  /**
   * Publishes a program. It may take several updates, so it has a report of its own. There is none
   * yet if there is a {@link #hold}.
   */
  Optional<ProgramReport> runProgram(
      KafkaCluster cluster, PacketProgram program, Duration timeout) {
    try (KafkaTopicFollower follower = new KafkaTopicFollower(cluster, List.of(Topic.REPORTS));
        KafkaRecordPublisher publisher = new KafkaRecordPublisher(cluster.producer())) {
      follower.skipHistory();
      KafkaFutures.await(publisher.publish(Topic.POLICY, network, program));
      awaitSwitches(
          cluster,
          follower,
          List.of(ProgramRolloutHandler.OWNER),
          timeout,
          () -> programReport != null || programShadowed);
      if (programReport == null && programShadowed) {
        hold = Optional.of(IN_SHADOW_MODE);
      }
      return Optional.ofNullable(programReport);
    }
  }

  /** What still held the change back when the wait ended, in words. */
  Optional<String> hold() {
    return hold;
  }

  private void awaitSwitches(
      KafkaCluster cluster,
      KafkaTopicFollower follower,
      List<String> owners,
      Duration timeout,
      BooleanSupplier done) {
    Instant explainFrom = Instant.now().plus(EXPLAIN_AFTER);
    try (SchedulerHoldWatcher watcher = new SchedulerHoldWatcher(cluster, network)) {
      await(
          follower,
          "the switches",
          timeout,
          done,
          () -> Instant.now().isBefore(explainFrom) ? Optional.empty() : watcher.holdOf(owners));
    }
  }

  private void await(
      KafkaTopicFollower follower,
      String whom,
      Duration timeout,
      BooleanSupplier done,
      Supplier<Optional<String>> holds) {
    Instant deadline = Instant.now().plus(timeout);
    Instant nextProgress = Instant.now().plus(PROGRESS_EVERY);
    Optional<String> said = Optional.empty();
    while (!done.getAsBoolean()) {
      Optional<String> current = holds.get();
      if (Instant.now().isAfter(deadline)) {
        if (current.isPresent()) {
          hold = current;
          return;
        }
        throw new CommandFailedException(
            "stopped waiting for %s after %d s; the request stays published, and will take effect"
                .formatted(whom, timeout.toSeconds()));
      }
      if ((current.isPresent() && !current.equals(said)) || Instant.now().isAfter(nextProgress)) {
        progress.accept(current.orElse("still waiting for " + whom));
        said = current;
        nextProgress = Instant.now().plus(PROGRESS_EVERY);
      }
      follower.poll(POLL).forEach(this::note);
    }
  }

  private void note(ReceivedRecord received) {
    if (!received.network().equals(network)) {
      return;
    }
    if (received.value() instanceof PolicyReceipt answer && answer.getNumber() == number) {
      receipt = answer;
    } else if (received.value() instanceof ProgramReport report && report.getNumber() == number) {
      programReport = report;
    } else if (received.value() instanceof UpdateReport report) {
      if (report.getCause().equals(ProgramRolloutHandler.causeOfNew(number))) {
        programShadowed = report.getOutcome() == Outcome.SHADOWED;
      } else if (report.getTarget() == number) {
        reports.put(report.getOwner(), report);
      }
    }
  }
}
