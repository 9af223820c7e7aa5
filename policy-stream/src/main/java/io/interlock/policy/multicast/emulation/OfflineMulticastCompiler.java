package io.interlock.policy.multicast.emulation;

import io.interlock.policy.PolicyStage;
import io.interlock.policy.multicast.MulticastSubscriptionHandler;
import io.interlock.records.NetworkView;
import io.interlock.records.Outcome;
import io.interlock.records.Streams;
import io.interlock.records.Subscribe;
import io.interlock.records.TableTarget;
import io.interlock.records.Topology;
import io.interlock.records.UpdateReport;
import io.interlock.records.UpdateTotals;
import io.interlock.records.Write;
import io.interlock.schemas.decider.Decider;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.decider.JournalEntry;
import java.util.List;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;

/**
 * Compiles subscriptions into rules without a deployment. It runs the policy decider, and answers
 * in place of the scheduler.
 */
public final class OfflineMulticastCompiler {
  private final Topology topology;
  private final Decider decider = PolicyStage.STAGE.start();
  private long offset;
  private TableTarget target =
      new TableTarget(MulticastSubscriptionHandler.OWNER, 0L, "", List.of(), List.of());
  private Streams streams = new Streams(0L, List.of(), 0, 0, 0);

  public OfflineMulticastCompiler(Topology topology) {
    this.topology = topology;
    decide(new NetworkView(1L, topology, List.of()));
  }

  /** Returns the reason if the request is refused. */
  public Optional<String> subscribe(Subscribe request) {
    return decide(request).rejections().stream().findFirst();
  }

  /**
   * Reports the update for the first request as completed. The decider held all later requests back
   * while that update ran, and now compiles them into one target.
   */
  public Streams finish() {
    decide(
        UpdateReport.newBuilder()
            .setUpdate(target.getNumber())
            .setOwner(target.getOwner())
            .setTarget(target.getNumber())
            .setInterval(0)
            .setIntervalTimeMs(0)
            .setView(0)
            .setCause(target.getCause())
            .setOutcome(Outcome.COMPLETED)
            .setStartedMs(0)
            .setEndedMs(0)
            .setOperations(0)
            .setFlowsMoved(0)
            .setRateLimitedFlows(0)
            .setUnrouted(List.of())
            .setUtilizationBefore(0)
            .setUtilizationAfter(0)
            .setTotals(new UpdateTotals(0L, 0L, 0L, 0L, 0L))
            .build());
    return streams;
  }

  public EmulatedMulticastTables tables() {
    EmulatedMulticastTables tables = new EmulatedMulticastTables(topology);
    target.getEntries().forEach(e -> tables.write(e.getSwitchId(), new Write(false, e.entry())));
    return tables;
  }

  private Decision decide(SpecificRecord event) {
    Decision decision = decider.decide(new JournalEntry(offset++, 0, event));
    decision.outputs(TableTarget.class).forEach(newest -> target = newest);
    decision.outputs(Streams.class).forEach(newest -> streams = newest);
    return decision;
  }
}
