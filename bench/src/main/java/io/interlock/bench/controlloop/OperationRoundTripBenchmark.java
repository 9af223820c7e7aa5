package io.interlock.bench.controlloop;

import io.interlock.bench.broker.BenchmarkBroker;
import io.interlock.ingest.model.LinkBundles;
import io.interlock.journal.client.KafkaRecordDecoder.ReceivedRecord;
import io.interlock.journal.client.KafkaTopicFollower;
import io.interlock.records.Acknowledgement;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.NetworkView;
import io.interlock.records.Operation;
import io.interlock.records.OperationKind;
import io.interlock.records.Purpose;
import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.SwitchConnected;
import io.interlock.records.TableTarget;
import io.interlock.records.Tables;
import io.interlock.records.Topology;
import io.interlock.records.WantedEntry;
import io.interlock.records.Write;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import io.interlock.schemas.wire.Topic;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/**
 * Sends operations round the loop from scheduler to bridge and back: as a chain, in which each
 * waits for the one before, or as a flood over many switches, in which none does.
 */
final class OperationRoundTripBenchmark {
  private static final int SWITCHES = 200;

  /** Operations that the plain clients keep in flight in a flood. */
  private static final int PLAIN_WINDOW = 10_000;

  /** Any topic that no running stage reads. */
  private static final Topic PLAIN_ANSWERS = Topic.REPORTS;

  private final BenchmarkBroker broker;
  private int networks;

  OperationRoundTripBenchmark(BenchmarkBroker broker) {
    this.broker = broker;
  }

  /** Through the real scheduler, which must be running, exactly once. */
  InstantAckResponder.Figures throughScheduler(int operations, boolean chain) {
    networks++;
    String network = lastNetwork();
    List<Switch> switches =
        IntStream.range(0, chain ? 1 : SWITCHES)
            .mapToObj(
                n ->
                    Switch.newBuilder()
                        .setId("s" + n)
                        .setInsertMs(0)
                        .setModifyMs(0)
                        .setDeleteMs(0)
                        .build())
            .toList();
    Topology topology =
        LinkBundles.topologyOf(LinkBundles.inventoryOf(new Topology(switches, List.of())));
    broker.send(network, new NetworkView(1L, topology, List.of()), Topic.UPDATE_JOURNAL);
    Tables empty = new Tables(List.of(), List.of(), List.of());
    for (Switch node : switches) {
      broker.send(
          network, new SwitchConnected(node.getId(), 1L, empty, false), Topic.UPDATE_JOURNAL);
    }
    List<WantedEntry> entries =
        IntStream.range(0, operations)
            .mapToObj(
                n ->
                    WantedEntry.newBuilder()
                        .setSwitchId("s" + n % switches.size())
                        .setEntry(rule(n))
                        .setPhase(chain ? n : 0)
                        .build())
            .toList();
    try (InstantAckResponder probe = new InstantAckResponder(broker);
        KafkaTopicFollower reports =
            new KafkaTopicFollower(broker.cluster(), List.of(Topic.REPORTS))) {
      reports.skipHistory();
      broker.send(
          network,
          TableTarget.newBuilder()
              .setOwner("bench")
              .setNumber(1)
              .setCause("bench")
              .setEntries(entries)
              .build(),
          Topic.UPDATE_JOURNAL);
      return probe.acknowledge(
          operations,
          Topic.UPDATE_JOURNAL,
          () -> LiveUpdateBenchmark.awaitCompleted(reports, network));
    }
  }

  /**
   * The baseline: a plain consumer and producer send the next operation for each acknowledgement.
   */
  InstantAckResponder.Figures throughPlainClients(int operations, boolean chain) {
    try (InstantAckResponder probe = new InstantAckResponder(broker);
        KafkaTopicFollower answers =
            new KafkaTopicFollower(broker.cluster(), List.of(PLAIN_ANSWERS))) {
      answers.skipHistory();
      int window = chain ? 1 : Math.min(operations, PLAIN_WINDOW);
      CompletableFuture<Void> echo =
          CompletableFuture.runAsync(
              () -> echo(answers, operations, window), task -> new Thread(task).start());
      return probe.acknowledge(operations, PLAIN_ANSWERS, echo::join);
    }
  }

  /** The network that the last run through the scheduler used. */
  String lastNetwork() {
    return "loop-" + networks;
  }

  private void echo(KafkaTopicFollower answers, int operations, int window) {
    int sent = 0;
    while (sent < window) {
      send(sent++);
    }
    for (int taken = 0; taken < operations; ) {
      for (ReceivedRecord received : answers.poll(Duration.ofMillis(100))) {
        if (received.value() instanceof Acknowledgement) {
          taken++;
          if (sent < operations) {
            send(sent++);
          }
        }
      }
    }
  }

  private void send(int number) {
    Operation operation =
        new Operation(
            "s" + number % SWITCHES,
            1L,
            (long) number,
            OperationKind.INSERT,
            List.of(new Write(false, rule(number))),
            0L,
            new Purpose("bench", 1L, "write", null, List.of(), ""));
    var unused = broker.publisher().publish(Topic.COMMANDS, "plain", operation);
  }

  private static Rule rule(int number) {
    return new Rule(
        TableLayout.INGRESS - 1,
        1,
        List.of(FieldMatches.exact(Field.IPV4_DST, number)),
        List.of(new Action(ActionKind.OUTPUT, 1L, null)),
        0);
  }
}
