package io.interlock.app.policy;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaFutures;
import io.interlock.journal.client.KafkaRecordDecoder.ReceivedRecord;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.client.KafkaTopicFollower;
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
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Publishes one request to the policy stage, and waits for its receipt and then for the report of
 * each update that the receipt names.
 */
final class PolicyRolloutClient {
  private static final Duration POLL = Duration.ofMillis(100);
  private static final Duration PROGRESS_EVERY = Duration.ofSeconds(10);
  private static final Duration RECEIPT_WITHIN = Duration.ofSeconds(60);

  private final String network;
  private final long number;
  private final Consumer<String> progress;
  private final Map<String, UpdateReport> reports = new HashMap<>();
  private @Nullable PolicyReceipt receipt;
  private @Nullable ProgramReport programReport;

  PolicyRolloutClient(String network, long number, Consumer<String> progress) {
    this.network = network;
    this.number = number;
    this.progress = progress;
  }

  /**
   * Publishes the request, and returns how each of its updates ended.
   *
   * @throws BadInputException if the policy stage refuses it
   */
  List<UpdateReport> run(KafkaCluster cluster, SpecificRecord request, Duration timeout) {
    try (KafkaTopicFollower follower = new KafkaTopicFollower(cluster, List.of(Topic.REPORTS));
        KafkaRecordPublisher publisher = new KafkaRecordPublisher(cluster.producer())) {
      follower.skipHistory();
      KafkaFutures.await(publisher.publish(Topic.POLICY, network, request));
      Duration forReceipt = timeout.compareTo(RECEIPT_WITHIN) < 0 ? timeout : RECEIPT_WITHIN;
      await(follower, "the policy stage", forReceipt, () -> receipt != null);
      PolicyReceipt answer = Objects.requireNonNull(receipt);
      if (answer.getRefusal().isPresent()) {
        throw new BadInputException("refused, and nothing changed: " + answer.getRefusal().get());
      }
      List<String> owners = answer.getOwners();
      await(follower, "the switches", timeout, () -> reports.keySet().containsAll(owners));
      return owners.stream().map(reports::get).toList();
    }
  }

  /** Publishes a program. It may take several updates, so it has a report of its own. */
  ProgramReport runProgram(KafkaCluster cluster, PacketProgram program, Duration timeout) {
    try (KafkaTopicFollower follower = new KafkaTopicFollower(cluster, List.of(Topic.REPORTS));
        KafkaRecordPublisher publisher = new KafkaRecordPublisher(cluster.producer())) {
      follower.skipHistory();
      KafkaFutures.await(publisher.publish(Topic.POLICY, network, program));
      await(follower, "the switches", timeout, () -> programReport != null);
      return Objects.requireNonNull(programReport);
    }
  }

  private void await(
      KafkaTopicFollower follower, String whom, Duration timeout, BooleanSupplier done) {
    Instant deadline = Instant.now().plus(timeout);
    Instant nextProgress = Instant.now().plus(PROGRESS_EVERY);
    while (!done.getAsBoolean()) {
      if (Instant.now().isAfter(deadline)) {
        throw new CommandFailedException(
            "stopped waiting for %s after %d s; the request stays published, and will take effect"
                .formatted(whom, timeout.toSeconds()));
      }
      if (Instant.now().isAfter(nextProgress)) {
        progress.accept("still waiting for " + whom);
        nextProgress = nextProgress.plus(PROGRESS_EVERY);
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
    } else if (received.value() instanceof UpdateReport report && report.getTarget() == number) {
      reports.put(report.getOwner(), report);
    }
  }
}
