package io.interlock.policy.program.pipeline;

import io.interlock.policy.program.dataflow.Term;
import io.interlock.policy.program.diagram.Diagram;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.Position;
import io.interlock.policy.program.language.Sequence;
import io.interlock.policy.program.language.Table;
import io.interlock.policy.program.language.Value;
import io.interlock.policy.program.language.Value.Fault;
import io.interlock.policy.program.language.Value.Truth;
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
public final class Branch {
  /** Marks the packets that are outside this branch. */
  private static final Value ELSEWHERE =
      new Fault(new Position(1, 1), Fault.Reason.WRONG_VALUE, "");

  private static final Comparator<Variable> ORDER =
      Comparator.comparingInt(variable -> variable.term().map(Term::number).orElse(-1));

  private final VertexCut<Variable> graph = new VertexCut<>(this::operands, this::size, ORDER);
  private final Dataflow dataflow;
  private final Diagram<Value> packets;
  private final Map<Variable, List<Value>> domains = new HashMap<>();

  Branch(Dataflow dataflow, Diagram<Value> packets) {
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
    return graph.weightOf(cut(variablesOf(fields)));
  }

  /**
   * The same bound as the thesis computes it: a field counts with its whole domain, and every
   * statement depends on the condition around it.
   */
  public double publishedClassBound(
      Collection<PacketField> fields, ToLongFunction<PacketField> domainSize) {
    Map<Variable, Long> whole = new HashMap<>();
    PacketField.ALL.forEach(
        field -> whole.put(dataflow.field(field), domainSize.applyAsLong(field)));
    VertexCut<Variable> guarded =
        new VertexCut<>(
            variable ->
                Stream.concat(operands(variable).stream(), dataflow.guardOf(variable).stream())
                    .filter(operand -> size(operand) > 1)
                    .toList(),
            variable -> whole.getOrDefault(variable, (long) size(variable)),
            ORDER);
    return guarded.weightOf(cut(guarded, variablesOf(fields)));
  }

  /** What the program returns, if it is the same for all these packets. */
  public Optional<Value> fixedResult() {
    return size(dataflow.result()) == 1
        ? Optional.of(domain(dataflow.result()).get(0))
        : Optional.empty();
  }

  Diagram<Value> packets() {
    return packets;
  }

  int size(Variable variable) {
    return domain(variable).size();
  }

  /** The operands that can make a difference here. */
  List<Variable> operands(Variable variable) {
    List<Variable> operands = variable.operands();
    if (size(variable) == 1) {
      return List.of();
    }
    if (variable.selects() && size(operands.get(0)) == 1) {
      return List.of(operands.get(domain(operands.get(0)).get(0) == Truth.TRUE ? 1 : 2));
    }
    return operands.stream().filter(operand -> size(operand) > 1).distinct().toList();
  }

  /** The variables that the result depends on, and that follow from the given ones. */
  Set<Variable> derivable(Set<Variable> given) {
    return derivable(graph, given);
  }

  private Set<Variable> derivable(VertexCut<Variable> edges, Set<Variable> given) {
    Set<Variable> known = new HashSet<>();
    for (Variable variable : edges.behind(List.of(dataflow.result()), none -> false)) {
      if (given.contains(variable)
          || (!variable.isField() && known.containsAll(edges.operands().apply(variable)))) {
        known.add(variable);
      }
    }
    return known;
  }

  /** The result and all that it depends on, each after its operands. */
  List<Variable> variables() {
    return graph.behind(List.of(dataflow.result()), none -> false);
  }

  /**
   * The variables with the fewest combined values that carry everything that the given ones
   * contribute to the result.
   */
  List<Variable> cut(Set<Variable> given) {
    return cut(graph, given);
  }

  private List<Variable> cut(VertexCut<Variable> edges, Set<Variable> given) {
    Set<Variable> known = derivable(edges, given);
    List<Variable> needed =
        edges.behind(List.of(dataflow.result()), known::contains).stream()
            .filter(variable -> known.contains(variable) && size(variable) > 1)
            .toList();
    return edges.between(given::contains, needed);
  }

  /** Those of the given variables that it takes to compute the wanted ones. */
  List<Variable> support(Collection<Variable> wanted, Set<Variable> given) {
    return graph.behind(wanted, given::contains).stream()
        .filter(variable -> given.contains(variable) && size(variable) > 1)
        .toList();
  }

  List<Variable> conditionsAmong(Set<Variable> known) {
    return variables().stream()
        .filter(Variable::selects)
        .map(selection -> selection.operands().get(0))
        .filter(condition -> known.contains(condition) && size(condition) > 1)
        .distinct()
        .toList();
  }

  /** One branch for each combination of outcomes of the conditions; empty if there are too many. */
  List<Branch> split(List<Variable> conditions) {
    Diagram<Value> ways = tuples(conditions);
    List<Value> seen = within(ways);
    if (seen.size() > FitCheck.MAX_BRANCHES) {
      return List.of();
    }
    return seen.stream()
        .map(
            way ->
                dataflow.branch(dataflow.diagrams().map(ways, each -> Truth.of(each.equals(way)))))
        .toList();
  }

  Branch with(Branch other) {
    Diagram<Value> all = dataflow.diagrams().leaf(Truth.TRUE);
    return dataflow.branch(dataflow.diagrams().choose(packets, Truth.TRUE, all, other.packets));
  }

  /** Each combination of values that the variables have for some packet here. */
  List<List<Value>> combinations(List<Variable> variables) {
    return within(tuples(variables)).stream().map(Table::partsOf).toList();
  }

  private Diagram<Value> tuples(List<Variable> variables) {
    List<Diagram<Value>> operands = new ArrayList<>(List.of(packets));
    variables.forEach(variable -> operands.add(variable.values()));
    return dataflow
        .diagrams()
        .combine(
            operands,
            values ->
                values.get(0) == Truth.TRUE
                    ? new Sequence(values.subList(1, values.size()))
                    : ELSEWHERE);
  }

  private List<Value> domain(Variable variable) {
    return domains.computeIfAbsent(
        variable,
        unused ->
            within(
                dataflow
                    .diagrams()
                    .choose(
                        packets,
                        Truth.TRUE,
                        variable.values(),
                        dataflow.diagrams().leaf(ELSEWHERE))));
  }

  private static List<Value> within(Diagram<Value> diagram) {
    return diagram.values().stream().filter(value -> !value.equals(ELSEWHERE)).toList();
  }

  Set<Variable> variablesOf(Collection<PacketField> fields) {
    return fields.stream()
        .map(dataflow::field)
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }
}
