package io.interlock.policy.program.pipeline;

import io.interlock.policy.program.dataflow.ProgramAnalysis;
import io.interlock.policy.program.dataflow.ProgramDataflowTerm;
import io.interlock.policy.program.diagram.DecisionDiagram;
import io.interlock.policy.program.diagram.DecisionDiagramFactory;
import io.interlock.policy.program.diagram.RangeToPrefixEncoder;
import io.interlock.policy.program.language.CompilerWorkBudget;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.ProgramValue;
import io.interlock.policy.program.language.ProgramValue.SymbolicField;
import io.interlock.policy.program.language.ProgramValue.TruthValue;
import io.interlock.policy.program.language.ProgramValue.WholeNumber;
import io.interlock.schemas.BadInputException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.LongStream;

/**
 * A program's dataflow graph. The values of a header field are reduced to the prefixes that the
 * program can tell apart, since those are what a table needs rules for.
 */
public final class ProgramDataflowGraph {
  private final CompilerWorkBudget budget = new CompilerWorkBudget();
  private final DecisionDiagramFactory<ProgramValue> diagrams =
      new DecisionDiagramFactory<>(budget);
  private final Map<PacketField, ProgramDataflowVariable> fields = new EnumMap<>(PacketField.class);

  /**
   * The variables that each term stands for. That is usually one, but a term that only passes
   * fields along, as a tuple does, stands for its components.
   */
  private final Map<ProgramDataflowTerm, List<ProgramDataflowVariable>> standsFor = new HashMap<>();

  private final List<ProgramDataflowVariable> computed = new ArrayList<>();
  private final Map<DecisionDiagram<ProgramValue>, ProgramBranchDataflow> branches =
      new HashMap<>();
  private final ProgramDataflowVariable result;

  public ProgramDataflowGraph(ProgramAnalysis analysis) {
    if (!analysis.middleboxes().isEmpty()) {
      throw new BadInputException(
          "the program calls the middlebox "
              + analysis.middleboxes().get(0).name()
              + ", so no single switch can run it; compile it for a topology");
    }
    List<ProgramDataflowTerm> terms = termsLeadingTo(analysis.result());
    Set<DecisionDiagram<ProgramValue>> nodes = new LinkedHashSet<>();
    for (ProgramDataflowTerm term : terms) {
      List<DecisionDiagram<ProgramValue>> own = term.diagram().nodes();
      budget.spend((long) CompilerWorkBudget.LOOKUP_STEPS * own.size());
      nodes.addAll(own);
    }
    for (PacketField field : PacketField.ALL) {
      fields.put(
          field,
          fieldOf(field, nodes.stream().filter(node -> node.level() == field.level()).toList()));
    }
    terms.forEach(term -> standsFor.put(term, variablesOf(term)));
    result = variable(analysis.result()).orElseThrow();
  }

  /** The whole program, as one branch. */
  public ProgramBranchDataflow whole() {
    return branch(diagrams.leaf(TruthValue.TRUE));
  }

  ProgramBranchDataflow branch(DecisionDiagram<ProgramValue> packets) {
    return branches.computeIfAbsent(packets, unused -> new ProgramBranchDataflow(this, packets));
  }

  ProgramDataflowVariable result() {
    return result;
  }

  ProgramDataflowVariable field(PacketField field) {
    return Objects.requireNonNull(fields.get(field));
  }

  /** All variables but the fields, each after its operands. */
  List<ProgramDataflowVariable> computed() {
    return computed;
  }

  /** The condition of the innermost branch that a variable is computed in. */
  Optional<ProgramDataflowVariable> guardOf(ProgramDataflowVariable variable) {
    return variable.term().map(term -> term.context().guard()).flatMap(this::variable);
  }

  DecisionDiagramFactory<ProgramValue> diagrams() {
    return diagrams;
  }

  CompilerWorkBudget budget() {
    return budget;
  }

  private Optional<ProgramDataflowVariable> variable(ProgramDataflowTerm term) {
    return standsFor.getOrDefault(term, List.of()).stream().findFirst();
  }

  private static List<ProgramDataflowTerm> termsLeadingTo(ProgramDataflowTerm last) {
    SortedSet<ProgramDataflowTerm> found =
        new TreeSet<>(Comparator.comparingInt(ProgramDataflowTerm::number));
    Deque<ProgramDataflowTerm> open = new ArrayDeque<>(List.of(last));
    while (!open.isEmpty()) {
      ProgramDataflowTerm term = open.pop();
      if (found.add(term)) {
        open.addAll(term.operands());
      }
    }
    return List.copyOf(found);
  }

  private List<ProgramDataflowVariable> variablesOf(ProgramDataflowTerm term) {
    if (term.diagram().isLeaf() && term.diagram().value() instanceof SymbolicField header) {
      return List.of(field(header.field()));
    }
    List<ProgramDataflowVariable> operands = new ArrayList<>();
    term.operands().forEach(operand -> operands.addAll(standsFor.getOrDefault(operand, List.of())));
    if (term.diagram().values().stream().anyMatch(value -> value.symbolicField() != null)) {
      return operands.stream().distinct().toList();
    }
    String stem = term.name().filter(name -> !name.startsWith("(")).orElse("value");
    ProgramDataflowVariable variable =
        new ProgramDataflowVariable(stem + "#" + computed.size(), term, operands);
    computed.add(variable);
    return List.of(variable);
  }

  /**
   * The variable for a header field. Two values of the field are in the same class if every test of
   * it treats them alike.
   */
  private ProgramDataflowVariable fieldOf(
      PacketField field, List<DecisionDiagram<ProgramValue>> tests) {
    long[] starts =
        sorted(tests.stream().flatMapToLong(test -> Arrays.stream(test.starts())), field);
    int[] classes = new int[starts.length];
    for (DecisionDiagram<ProgramValue> test : tests) {
      budget.spend(2L * starts.length);
      Map<List<Object>, Integer> refined = new HashMap<>();
      for (int range = 0; range < starts.length; range++) {
        List<Object> way = List.of(classes[range], test.childAt(starts[range]));
        refined.putIfAbsent(way, refined.size());
        classes[range] = Objects.requireNonNull(refined.get(way));
      }
    }
    List<RangeToPrefixEncoder.PrefixRule<Integer>> prefixes =
        RangeToPrefixEncoder.of(field, starts, Arrays.stream(classes).boxed().toList());
    long[] bounds =
        sorted(
            prefixes.stream().flatMapToLong(each -> LongStream.of(each.bits(), each.end())), field);
    List<DecisionDiagram<ProgramValue>> longest =
        new ArrayList<>(Collections.nCopies(bounds.length, diagrams.leaf(new WholeNumber(0))));
    for (int place = 0; place < prefixes.size(); place++) {
      RangeToPrefixEncoder.PrefixRule<Integer> prefix = prefixes.get(place);
      Collections.fill(
          longest.subList(
              DecisionDiagram.rangeOf(bounds, prefix.bits()),
              DecisionDiagram.rangeOf(bounds, prefix.end() - 1) + 1),
          diagrams.leaf(new WholeNumber(place)));
    }
    return new ProgramDataflowVariable(
        field, diagrams.branch(field.level(), bounds, longest), prefixes);
  }

  private static long[] sorted(LongStream points, PacketField field) {
    return LongStream.concat(LongStream.of(0), points)
        .filter(point -> point < field.size())
        .distinct()
        .sorted()
        .toArray();
  }
}
