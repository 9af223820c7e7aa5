package io.interlock.policy.program.network;

import io.interlock.policy.program.diagram.DecisionDiagram;
import io.interlock.policy.program.diagram.DecisionDiagramFactory;
import io.interlock.policy.program.diagram.RangeToPrefixEncoder;
import io.interlock.policy.program.language.CompilerWorkBudget;
import io.interlock.policy.program.language.PacketField;
import io.interlock.schemas.BadInputException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Chooses whether each ingress tests the destination address early or last. Testing it early lets
 * the other tests be postponed along the path, but they are then repeated for every destination.
 * Testing it last repeats it for each class of traffic, and there are usually far fewer of those.
 */
final class HeaderMatchOrder {
  /**
   * The field that each level, and so each table, tests. The destination appears a second time, at
   * the end.
   */
  static final List<PacketField> LEVELS =
      Stream.concat(PacketField.ALL.stream(), Stream.of(PacketField.DST_IP)).toList();

  /** A graph with fewer rules than this keeps the default order, which is easier to read. */
  private static final int WORTH_REORDERING = 64;

  private HeaderMatchOrder() {}

  /** The graphs, with the destination last wherever that saves rules and fits the ingress. */
  static SortedMap<Integer, DecisionDiagram<ProgramForwardingStep>> cheapest(
      SortedMap<Integer, DecisionDiagram<ProgramForwardingStep>> graphs, int[] room) {
    DecisionDiagramFactory<ProgramForwardingStep> diagrams =
        new DecisionDiagramFactory<>(new CompilerWorkBudget());
    SortedMap<Integer, DecisionDiagram<ProgramForwardingStep>> chosen = new TreeMap<>(graphs);
    try {
      graphs.forEach(
          (ingress, graph) -> {
            long rules = rulesOf(graph);
            if (rules >= WORTH_REORDERING) {
              DecisionDiagram<ProgramForwardingStep> other = withDestinationLast(graph, diagrams);
              chosen.put(
                  ingress, rulesOf(other) <= Math.min(rules - 1, room[ingress]) ? other : graph);
            }
          });
      return chosen;
    } catch (BadInputException tooLargeInThatOrder) {
      return chosen;
    }
  }

  static List<RangeToPrefixEncoder.PrefixRule<DecisionDiagram<ProgramForwardingStep>>>
      prefixRulesOf(DecisionDiagram<ProgramForwardingStep> test) {
    return RangeToPrefixEncoder.of(LEVELS.get(test.level()), test.starts(), test.children());
  }

  private static long rulesOf(DecisionDiagram<ProgramForwardingStep> graph) {
    return graph.nodes().stream()
        .filter(node -> !node.isLeaf())
        .mapToLong(node -> prefixRulesOf(node).size())
        .sum();
  }

  private static DecisionDiagram<ProgramForwardingStep> withDestinationLast(
      DecisionDiagram<ProgramForwardingStep> graph,
      DecisionDiagramFactory<ProgramForwardingStep> diagrams) {
    Map<DecisionDiagram<ProgramForwardingStep>, DecisionDiagram<ProgramForwardingStep>> moved =
        new HashMap<>();
    for (DecisionDiagram<ProgramForwardingStep> node : graph.nodes()) {
      int level = node.level() == PacketField.DST_IP.level() ? LEVELS.size() - 1 : node.level();
      List<DecisionDiagram<ProgramForwardingStep>> children =
          node.children().stream().map(moved::get).toList();
      moved.put(node, node.isLeaf() ? node : diagrams.branch(level, node.starts(), children));
    }
    return Objects.requireNonNull(moved.get(graph));
  }
}
