package io.interlock.policy.program.pipeline;

import io.interlock.policy.program.dataflow.ProgramDataflowTerm;
import io.interlock.policy.program.diagram.DecisionDiagram;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ProgramListValue;
import io.interlock.policy.program.language.ProgramLookupTable;
import io.interlock.policy.program.language.ProgramSourcePosition;
import io.interlock.policy.program.language.ProgramValue;
import io.interlock.policy.program.language.ProgramValue.EvaluationFault;
import io.interlock.policy.program.language.ProgramValue.TruthValue;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A program's dataflow graph, restricted to the packets that take one branch. A variable that has
 * one value for all of them is a constant here, and a selection whose condition is constant depends
 * on only one of its sides.
 */
public final class ProgramBranchDataflow {
  /** Marks the packets that are outside this branch. */
  private static final ProgramValue OUTSIDE_BRANCH =
      new EvaluationFault(new ProgramSourcePosition(1, 1), EvaluationFault.Reason.WRONG_VALUE, "");

  private static final Comparator<ProgramDataflowVariable> ORDER =
      Comparator.comparingInt(
          variable -> variable.term().map(ProgramDataflowTerm::number).orElse(-1));

  private final MinimumVertexCut<ProgramDataflowVariable> graph =
      new MinimumVertexCut<>(this::operands, this::size, ORDER);
  private final ProgramDataflowGraph dataflow;
  private final DecisionDiagram<ProgramValue> packets;
  private final Map<ProgramDataflowVariable, List<ProgramValue>> domains = new HashMap<>();

  ProgramBranchDataflow(ProgramDataflowGraph dataflow, DecisionDiagram<ProgramValue> packets) {
    this.dataflow = dataflow;
    this.packets = packets;
  }

  /** How many prefixes of a field the program tells apart. */
  public int prefixCount(PacketField field) {
    return size(dataflow.field(field));
  }

  /**
   * An upper bound on how many classes of values of these fields the rest of the program has to
   * tell apart.
   */
  public double classBound(Collection<PacketField> fields) {
    return graph.weightOf(minimumCut(variablesOf(fields)));
  }

  /**
   * The same bound as the thesis computes it: a field counts with its whole domain, and every
   * statement depends on the condition around it.
   */
  public double publishedClassBound(
      Collection<PacketField> fields, ToLongFunction<PacketField> domainSize) {
    Map<ProgramDataflowVariable, Long> whole = new HashMap<>();
    PacketField.ALL.forEach(
        field -> whole.put(dataflow.field(field), domainSize.applyAsLong(field)));
    MinimumVertexCut<ProgramDataflowVariable> guarded =
        new MinimumVertexCut<>(
            variable ->
                Stream.concat(operands(variable).stream(), dataflow.guardOf(variable).stream())
                    .filter(operand -> size(operand) > 1)
                    .toList(),
            variable -> whole.getOrDefault(variable, (long) size(variable)),
            ORDER);
    return guarded.weightOf(minimumCut(guarded, variablesOf(fields)));
  }

  /** What the program returns, if it is the same for all these packets. */
  public Optional<ProgramValue> fixedResult() {
    return size(dataflow.result()) == 1
        ? Optional.of(domain(dataflow.result()).get(0))
        : Optional.empty();
  }

  DecisionDiagram<ProgramValue> packets() {
    return packets;
  }

  int size(ProgramDataflowVariable variable) {
    return domain(variable).size();
  }

  /** The operands that can make a difference here. */
  List<ProgramDataflowVariable> operands(ProgramDataflowVariable variable) {
    List<ProgramDataflowVariable> operands = variable.operands();
    if (size(variable) == 1) {
      return List.of();
    }
    if (variable.isSelection() && size(operands.get(0)) == 1) {
      return List.of(operands.get(domain(operands.get(0)).get(0) == TruthValue.TRUE ? 1 : 2));
    }
    return operands.stream().filter(operand -> size(operand) > 1).distinct().toList();
  }

  /** The variables that the result depends on, and that follow from the given ones. */
  Set<ProgramDataflowVariable> derivable(Set<ProgramDataflowVariable> given) {
    return derivable(graph, given);
  }

  private Set<ProgramDataflowVariable> derivable(
      MinimumVertexCut<ProgramDataflowVariable> edges, Set<ProgramDataflowVariable> given) {
    Set<ProgramDataflowVariable> known = new HashSet<>();
    for (ProgramDataflowVariable variable :
        edges.withDependencies(List.of(dataflow.result()), none -> false)) {
      if (given.contains(variable)
          || (!variable.isField() && known.containsAll(edges.operands().apply(variable)))) {
        known.add(variable);
      }
    }
    return known;
  }

  /** The result and all that it depends on, each after its operands. */
  List<ProgramDataflowVariable> variables() {
    return graph.withDependencies(List.of(dataflow.result()), none -> false);
  }

  /**
   * The variables with the fewest combined values that carry everything that the given ones
   * contribute to the result.
   */
  List<ProgramDataflowVariable> minimumCut(Set<ProgramDataflowVariable> given) {
    return minimumCut(graph, given);
  }

  private List<ProgramDataflowVariable> minimumCut(
      MinimumVertexCut<ProgramDataflowVariable> edges, Set<ProgramDataflowVariable> given) {
    Set<ProgramDataflowVariable> known = derivable(edges, given);
    List<ProgramDataflowVariable> needed =
        edges.withDependencies(List.of(dataflow.result()), known::contains).stream()
            .filter(variable -> known.contains(variable) && size(variable) > 1)
            .toList();
    return edges.between(given::contains, needed);
  }

  /** Those of the given variables that it takes to compute the wanted ones. */
  List<ProgramDataflowVariable> support(
      Collection<ProgramDataflowVariable> wanted, Set<ProgramDataflowVariable> given) {
    return graph.withDependencies(wanted, given::contains).stream()
        .filter(variable -> given.contains(variable) && size(variable) > 1)
        .toList();
  }

  List<ProgramDataflowVariable> conditionsAmong(Set<ProgramDataflowVariable> known) {
    return variables().stream()
        .filter(ProgramDataflowVariable::isSelection)
        .map(selection -> selection.operands().get(0))
        .filter(condition -> known.contains(condition) && size(condition) > 1)
        .distinct()
        .toList();
  }

  /** One branch for each combination of outcomes of the conditions; empty if there are too many. */
  List<ProgramBranchDataflow> split(List<ProgramDataflowVariable> conditions) {
    DecisionDiagram<ProgramValue> ways = tuples(conditions);
    List<ProgramValue> seen = valuesInBranch(ways);
    if (seen.size() > PipelineFitCheck.MAX_BRANCHES) {
      return List.of();
    }
    return seen.stream()
        .map(
            way ->
                dataflow.branch(
                    dataflow.diagrams().map(ways, each -> TruthValue.of(each.equals(way)))))
        .toList();
  }

  ProgramBranchDataflow union(ProgramBranchDataflow other) {
    DecisionDiagram<ProgramValue> all = dataflow.diagrams().leaf(TruthValue.TRUE);
    return dataflow.branch(
        dataflow.diagrams().choose(packets, TruthValue.TRUE, all, other.packets));
  }

  /** Each combination of values that the variables have for some packet here. */
  List<List<ProgramValue>> combinations(List<ProgramDataflowVariable> variables) {
    return valuesInBranch(tuples(variables)).stream().map(ProgramLookupTable::partsOf).toList();
  }

  private DecisionDiagram<ProgramValue> tuples(List<ProgramDataflowVariable> variables) {
    List<DecisionDiagram<ProgramValue>> operands = new ArrayList<>(List.of(packets));
    variables.forEach(variable -> operands.add(variable.values()));
    return dataflow
        .diagrams()
        .combine(
            operands,
            values ->
                values.get(0) == TruthValue.TRUE
                    ? new ProgramListValue(values.subList(1, values.size()))
                    : OUTSIDE_BRANCH);
  }

  private List<ProgramValue> domain(ProgramDataflowVariable variable) {
    return domains.computeIfAbsent(
        variable,
        unused ->
            valuesInBranch(
                dataflow
                    .diagrams()
                    .choose(
                        packets,
                        TruthValue.TRUE,
                        variable.values(),
                        dataflow.diagrams().leaf(OUTSIDE_BRANCH))));
  }

  private static List<ProgramValue> valuesInBranch(DecisionDiagram<ProgramValue> diagram) {
    return diagram.values().stream().filter(value -> !value.equals(OUTSIDE_BRANCH)).toList();
  }

  Set<ProgramDataflowVariable> variablesOf(Collection<PacketField> fields) {
    return fields.stream()
        .map(dataflow::field)
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }
}
