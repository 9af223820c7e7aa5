package io.interlock.policy.program.pipeline;

import io.interlock.policy.program.dataflow.Meaning;
import io.interlock.policy.program.dataflow.Term;
import io.interlock.policy.program.diagram.Diagram;
import io.interlock.policy.program.diagram.Diagrams;
import io.interlock.policy.program.diagram.PrefixCover;
import io.interlock.policy.program.language.Budget;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.language.Value;
import io.interlock.policy.program.language.Value.Header;
import io.interlock.policy.program.language.Value.Truth;
import io.interlock.policy.program.language.Value.Whole;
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
public final class Dataflow {
  private final Budget budget = new Budget();
  private final Diagrams<Value> diagrams = new Diagrams<>(budget);
  private final Map<PacketField, Variable> fields = new EnumMap<>(PacketField.class);

  /**
   * The variables that each term stands for. That is usually one, but a term that only passes
   * fields along, as a tuple does, stands for its components.
   */
  private final Map<Term, List<Variable>> standsFor = new HashMap<>();

  private final List<Variable> computed = new ArrayList<>();
  private final Map<Diagram<Value>, Branch> branches = new HashMap<>();
  private final Variable result;

  public Dataflow(Meaning meaning) {
    if (!meaning.middleboxes().isEmpty()) {
      throw new BadInputException(
          "the program calls the middlebox "
              + meaning.middleboxes().get(0).name()
              + ", so no single switch can run it; compile it for a topology");
    }
    List<Term> terms = termsBehind(meaning.ending());
    Set<Diagram<Value>> nodes = new LinkedHashSet<>();
    for (Term term : terms) {
      List<Diagram<Value>> own = term.diagram().nodes();
      budget.spend((long) Budget.LOOKUP_STEPS * own.size());
      nodes.addAll(own);
    }
    for (PacketField field : PacketField.ALL) {
      fields.put(
          field,
          fieldOf(field, nodes.stream().filter(node -> node.level() == field.level()).toList()));
    }
    terms.forEach(term -> standsFor.put(term, variablesOf(term)));
    result = variable(meaning.ending()).orElseThrow();
  }

  /** The whole program, as one branch. */
  public Branch whole() {
    return branch(diagrams.leaf(Truth.TRUE));
  }

  Branch branch(Diagram<Value> packets) {
    return branches.computeIfAbsent(packets, unused -> new Branch(this, packets));
  }

  Variable result() {
    return result;
  }

  Variable field(PacketField field) {
    return Objects.requireNonNull(fields.get(field));
  }

  /** All variables but the fields, each after its operands. */
  List<Variable> computed() {
    return computed;
  }

  /** The condition of the innermost branch that a variable is computed in. */
  Optional<Variable> guardOf(Variable variable) {
    return variable.term().map(term -> term.context().guard()).flatMap(this::variable);
  }

  Diagrams<Value> diagrams() {
    return diagrams;
  }

  Budget budget() {
    return budget;
  }

  private Optional<Variable> variable(Term term) {
    return standsFor.getOrDefault(term, List.of()).stream().findFirst();
  }

  private static List<Term> termsBehind(Term last) {
    SortedSet<Term> found = new TreeSet<>(Comparator.comparingInt(Term::number));
    Deque<Term> open = new ArrayDeque<>(List.of(last));
    while (!open.isEmpty()) {
      Term term = open.pop();
      if (found.add(term)) {
        open.addAll(term.operands());
      }
    }
    return List.copyOf(found);
  }

  private List<Variable> variablesOf(Term term) {
    if (term.diagram().isLeaf() && term.diagram().value() instanceof Header header) {
      return List.of(field(header.field()));
    }
    List<Variable> operands = new ArrayList<>();
    term.operands().forEach(operand -> operands.addAll(standsFor.getOrDefault(operand, List.of())));
    if (term.diagram().values().stream().anyMatch(value -> value.openField() != null)) {
      return operands.stream().distinct().toList();
    }
    String stem = term.name().filter(name -> !name.startsWith("(")).orElse("value");
    Variable variable = new Variable(stem + "#" + computed.size(), term, operands);
    computed.add(variable);
    return List.of(variable);
  }

  /**
   * The variable for a header field. Two values of the field are in the same class if every test of
   * it treats them alike.
   */
  private Variable fieldOf(PacketField field, List<Diagram<Value>> tests) {
    long[] starts =
        sorted(tests.stream().flatMapToLong(test -> Arrays.stream(test.starts())), field);
    int[] classes = new int[starts.length];
    for (Diagram<Value> test : tests) {
      budget.spend(2L * starts.length);
      Map<List<Object>, Integer> refined = new HashMap<>();
      for (int range = 0; range < starts.length; range++) {
        List<Object> way = List.of(classes[range], test.childAt(starts[range]));
        refined.putIfAbsent(way, refined.size());
        classes[range] = Objects.requireNonNull(refined.get(way));
      }
    }
    List<PrefixCover.Cover<Integer>> prefixes =
        PrefixCover.of(field, starts, Arrays.stream(classes).boxed().toList());
    long[] bounds =
        sorted(
            prefixes.stream().flatMapToLong(each -> LongStream.of(each.bits(), each.end())), field);
    List<Diagram<Value>> longest =
        new ArrayList<>(Collections.nCopies(bounds.length, diagrams.leaf(new Whole(0))));
    for (int place = 0; place < prefixes.size(); place++) {
      PrefixCover.Cover<Integer> prefix = prefixes.get(place);
      Collections.fill(
          longest.subList(
              Diagram.rangeOf(bounds, prefix.bits()),
              Diagram.rangeOf(bounds, prefix.end() - 1) + 1),
          diagrams.leaf(new Whole(place)));
    }
    return new Variable(field, diagrams.branch(field.level(), bounds, longest), prefixes);
  }

  private static long[] sorted(LongStream points, PacketField field) {
    return LongStream.concat(LongStream.of(0), points)
        .filter(point -> point < field.size())
        .distinct()
        .sorted()
        .toArray();
  }
}
