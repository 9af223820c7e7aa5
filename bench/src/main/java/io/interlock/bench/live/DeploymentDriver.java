package io.interlock.bench.live;

import io.interlock.journal.client.KafkaCluster;
import io.interlock.journal.client.KafkaFutures;
import io.interlock.journal.client.KafkaRecordDecoder.ReceivedRecord;
import io.interlock.journal.client.KafkaRecordPublisher;
import io.interlock.journal.client.KafkaTopicFollower;
import io.interlock.records.Acknowledgement;
import io.interlock.records.FlowRoute;
import io.interlock.records.Inspection;
import io.interlock.records.InspectionRequest;
import io.interlock.records.Operation;
import io.interlock.records.Outcome;
import io.interlock.records.RoutingTarget;
import io.interlock.records.UpdateReport;
import io.interlock.records.ViolationCounts;
import io.interlock.schemas.CommandFailedException;
import io.interlock.schemas.wire.Topic;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;

/** Feeds a running controller as a collector would, and reads what it did from its topics. */
final class DeploymentDriver implements AutoCloseable {
  private static final String NETWORK = Topic.DEFAULT_NETWORK;
  private static final Duration POLL = Duration.ofMillis(100);
  private static final Duration PATIENCE = Duration.ofMinutes(30);

  /** An operation that a switch confirmed, when that was stored, and the switch's time for it. */
  record DoneOperation(Operation operation, long doneMs, double tookMs) {}

  private record OperationId(String switchId, long sequence) {}

  private final ControllerProcess controller;
  private final KafkaRecordPublisher publisher;
  private final KafkaTopicFollower reports;
  private final KafkaTopicFollower work;
  private final Deque<ReceivedRecord> unread = new ArrayDeque<>();
  private final Map<OperationId, Operation> sent = new HashMap<>();
  private List<FlowRoute> routes = List.of();
  private long inspections;

  DeploymentDriver(ControllerProcess controller) {
    this.controller = controller;
    KafkaCluster cluster = controller.cluster();
    publisher = new KafkaRecordPublisher(cluster.producer());
    reports = new KafkaTopicFollower(cluster, List.of(Topic.NETWORKS, Topic.REPORTS));
    work = new KafkaTopicFollower(cluster, List.of(Topic.COMMANDS, Topic.UPDATE_JOURNAL));
  }

  void send(Topic topic, SpecificRecord record) {
    KafkaFutures.await(publisher.publish(topic, NETWORK, record));
  }

  /** The next such record among the views and reports. */
  <T> T await(Class<T> type, Predicate<T> wanted) throws IOException {
    Instant deadline = Instant.now().plus(PATIENCE);
    while (Instant.now().isBefore(deadline)) {
      if (unread.isEmpty()) {
        controller.requireAlive();
        unread.addAll(reports.poll(POLL));
      } else {
        SpecificRecord next = unread.remove().value();
        if (type.isInstance(next) && wanted.test(type.cast(next))) {
          return type.cast(next);
        }
      }
    }
    throw new CommandFailedException(
        "no " + type.getSimpleName() + " came within " + PATIENCE.toMinutes() + " minutes");
  }

  /** Waits for such a routing update to end, which it must by completing. */
  void awaitUpdate(Predicate<UpdateReport> wanted) throws IOException {
    UpdateReport report =
        await(
            UpdateReport.class, one -> one.getOutcome() != Outcome.SUPERSEDED && wanted.test(one));
    if (report.getOutcome() != Outcome.COMPLETED) {
      throw new CommandFailedException(
          "update " + report.getUpdate() + " did not complete: " + report.getReason().orElse(""));
    }
  }

  /**
   * Waits until the checker has judged every write so far, and returns how many violations it
   * found.
   */
  long violations() throws IOException {
    long id = ++inspections;
    send(Topic.CHECKER_JOURNAL, new InspectionRequest(id));
    ViolationCounts found = await(Inspection.class, one -> one.getId() == id).getViolations();
    return found.getBlackHole()
        + found.getLoop()
        + found.getCongestion()
        + found.getMixedVersions()
        + found.getTableOverflow();
  }

  /**
   * The operations confirmed since the last call. Reading them takes a while, so do not time it.
   */
  List<DoneOperation> takeOperations() {
    List<ReceivedRecord> answers = new ArrayList<>();
    for (work.extendHistory(); !work.hasReadHistory(); ) {
      for (ReceivedRecord received : work.poll(POLL)) {
        if (received.value() instanceof Operation operation) {
          sent.put(new OperationId(operation.getSwitchId(), operation.getSequence()), operation);
        } else if (received.value() instanceof Acknowledgement) {
          answers.add(received);
        } else if (received.value() instanceof RoutingTarget target) {
          routes = target.getFlows();
        }
      }
    }
    List<DoneOperation> done = new ArrayList<>();
    for (ReceivedRecord answer : answers) {
      Acknowledgement ack = (Acknowledgement) answer.value();
      Operation operation = sent.remove(new OperationId(ack.getSwitchId(), ack.getSequence()));
      if (operation != null && ack.getRefusal().isEmpty()) {
        done.add(new DoneOperation(operation, answer.timeMs(), ack.getTookMs()));
      }
    }
    return done;
  }

  /** Those of the newest target, as of the last {@link #takeOperations}. */
  List<FlowRoute> routes() {
    return routes;
  }

  @Override
  public void close() {
    publisher.close();
    reports.close();
    work.close();
  }
}
