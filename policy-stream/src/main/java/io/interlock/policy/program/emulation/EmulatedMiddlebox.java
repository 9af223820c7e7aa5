package io.interlock.policy.program.emulation;

import io.interlock.policy.program.language.ProgramPacketHeaders;
import io.interlock.policy.program.network.MiddleboxVerdictRules;
import io.interlock.records.FiveTuple;
import io.interlock.records.Verdict;
import io.interlock.records.VerdictApplied;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * A middlebox's side of sharing state. It judges each packet, publishes the verdict if the switches
 * do not hold it yet, and keeps the packet until they do. A flow's packets leave in order.
 *
 * @param <P> a packet, in whatever form it comes
 */
public final class EmulatedMiddlebox<P> {
  /** More packets of one flow than this are dropped, as a full buffer would. */
  private static final int MAX_HELD_PER_FLOW = 10_000;

  private record Judged<P>(P packet, String word) {}

  /** One flow. */
  private final class Flow {
    private final Deque<Judged<P>> held = new ArrayDeque<>();
    private Optional<String> applied = Optional.empty();
    private boolean awaitsSwitches;
  }

  private final String name;
  private final Function<ProgramPacketHeaders, String> judge;
  private final Consumer<Verdict> publish;
  private final Consumer<P> release;
  private final Map<FiveTuple, Flow> flows = new HashMap<>();

  public EmulatedMiddlebox(
      String name,
      Function<ProgramPacketHeaders, String> judge,
      Consumer<Verdict> publish,
      Consumer<P> release) {
    this.name = name;
    this.judge = judge;
    this.publish = publish;
    this.release = release;
  }

  public synchronized void receive(P packet, ProgramPacketHeaders headers) {
    FiveTuple key = MiddleboxVerdictRules.canonical(headers.flow());
    Flow flow = flows.computeIfAbsent(key, unused -> new Flow());
    if (flow.held.size() < MAX_HELD_PER_FLOW) {
      flow.held.add(new Judged<>(packet, judge.apply(headers)));
    }
    releaseOrPublish(key, flow);
  }

  public synchronized void onApplied(VerdictApplied report) {
    Verdict verdict = report.getVerdict();
    Flow flow = flows.get(verdict.getFlow());
    if (flow != null && verdict.getMiddlebox().equals(name)) {
      flow.applied = verdict.getWord();
      flow.awaitsSwitches = false;
      releaseOrPublish(verdict.getFlow(), flow);
    }
  }

  public synchronized boolean holdsPackets() {
    return flows.values().stream().anyMatch(flow -> !flow.held.isEmpty());
  }

  private void releaseOrPublish(FiveTuple key, Flow flow) {
    while (!flow.held.isEmpty() && !flow.awaitsSwitches) {
      String word = flow.held.element().word();
      if (flow.applied.equals(Optional.of(word))) {
        release.accept(flow.held.remove().packet());
      } else {
        flow.awaitsSwitches = true;
        publish.accept(new Verdict(name, key, word));
      }
    }
    if (flow.held.isEmpty() && flow.applied.isEmpty()) {
      flows.remove(key);
    }
  }
}
