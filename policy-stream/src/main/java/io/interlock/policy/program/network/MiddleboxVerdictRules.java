package io.interlock.policy.program.network;

import io.interlock.policy.program.diagram.DecisionDiagram;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ProgramPacketHeaders;
import io.interlock.records.Action;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.FiveTuple;
import io.interlock.records.Rule;
import io.interlock.records.Verdict;
import io.interlock.records.WantedEntry;
import io.interlock.records.program.CompiledProgram;
import io.interlock.records.program.FlowTest;
import io.interlock.records.program.StateLookup;
import io.interlock.records.program.VerdictBranch;
import io.interlock.schemas.table.FieldMatches;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * Generates the rules that put middleboxes' verdicts into the state tables of a compiled program.
 */
public final class MiddleboxVerdictRules {
  private static final int TCP = 6;
  private static final int UDP = 17;

  /** Above the rule for flows that have no verdict. */
  private static final int VERDICT_PRIORITY = 2;

  private MiddleboxVerdictRules() {}

  /**
   * The flow in canonical form: addresses normalized, and ports 0 unless its protocol has ports.
   *
   * @throws BadInputException if a field is malformed
   */
  public static FiveTuple canonical(FiveTuple given) {
    FiveTuple flow = ProgramPacketHeaders.of(given).flow();
    return hasPorts(flow.getProto())
        ? flow
        : new FiveTuple(flow.getSrcIp(), flow.getDstIp(), flow.getProto(), 0, 0);
  }

  /** Whether switches can match the ports of an IP protocol. */
  public static boolean hasPorts(long protocol) {
    return protocol == TCP || protocol == UDP;
  }

  /** The rules for one verdict: one at each lookup of that middlebox which the flow can reach. */
  public static List<WantedEntry> of(CompiledProgram program, Verdict verdict) {
    ProgramPacketHeaders flow = ProgramPacketHeaders.of(verdict.getFlow());
    Set<Integer> reached = new TreeSet<>();
    if (verdict.getWord().isPresent() && !program.getLookups().isEmpty()) {
      collectLookups(program.getFlowTests(), program.getFlowTests().size() - 1, flow, reached);
    }
    return reached.stream()
        .map(program.getLookups()::get)
        .filter(lookup -> lookup.getMiddlebox().equals(verdict.getMiddlebox()))
        .map(lookup -> entry(lookup, flow, verdict.getWord().orElseThrow()))
        .toList();
  }

  /**
   * A program's rules without its entry rules. Packets in flight still need these after a newer
   * version has taken over the ingresses.
   */
  public static List<WantedEntry> withoutEntryRules(CompiledProgram program) {
    return program.getEntries().stream()
        .filter(entry -> entry.getPhase() == ProgramTableLayout.BODY_PHASE)
        .toList();
  }

  static List<FlowTest> flowTests(DecisionDiagram<List<Integer>> lookups) {
    Map<DecisionDiagram<List<Integer>>, Integer> numbers = new HashMap<>();
    List<FlowTest> tests = new ArrayList<>();
    for (DecisionDiagram<List<Integer>> node : lookups.nodes()) {
      numbers.put(node, tests.size());
      tests.add(
          node.isLeaf()
              ? new FlowTest(null, List.of(), node.value())
              : new FlowTest(
                  node.level(),
                  Arrays.stream(node.starts()).boxed().toList(),
                  node.children().stream().map(numbers::get).toList()));
    }
    return tests;
  }

  private static void collectLookups(
      List<FlowTest> tests, int number, ProgramPacketHeaders flow, Set<Integer> reached) {
    FlowTest test = tests.get(number);
    PacketField field = test.getLevel().map(PacketField.ALL::get).orElse(null);
    if (field == null) {
      reached.addAll(test.getNext());
    } else if (isMatched(field, flow)) {
      int found = Collections.binarySearch(test.getStarts(), flow.get(field));
      collectLookups(tests, test.getNext().get(found >= 0 ? found : -found - 2), flow, reached);
    } else {
      test.getNext().stream()
          .distinct()
          .forEach(next -> collectLookups(tests, next, flow, reached));
    }
  }

  private static WantedEntry entry(StateLookup lookup, ProgramPacketHeaders flow, String word) {
    List<FieldMatch> match = new ArrayList<>();
    match.add(FieldMatches.exact(Field.METADATA, lookup.getMetadata()));
    for (PacketField field : PacketField.ALL) {
      if (isMatched(field, flow)) {
        match.add(FieldMatches.exact(field.onSwitch(), flow.get(field)));
      }
    }
    List<Action> actions =
        lookup.getBranches().stream()
            .filter(branch -> branch.getWord().equals(word))
            .map(VerdictBranch::getActions)
            .findFirst()
            .orElse(lookup.getOtherwise());
    boolean near = lookup.getSwitchId().equals(lookup.getMiddlebox());
    return new WantedEntry(
        lookup.getSwitchId(),
        new Rule(
            lookup.getTable(),
            VERDICT_PRIORITY,
            ProgramRuleGenerator.matchFor(match, lookup.getInPort(), actions),
            actions,
            0),
        near ? ProgramTableLayout.NEAR_VERDICT_PHASE : ProgramTableLayout.FAR_VERDICT_PHASE);
  }

  private static boolean isMatched(PacketField field, ProgramPacketHeaders flow) {
    return switch (field) {
      case SRC_IP, DST_IP, PROTO -> true;
      case SRC_PORT, DST_PORT -> hasPorts(flow.get(PacketField.PROTO));
      case DSCP -> false;
    };
  }
}
