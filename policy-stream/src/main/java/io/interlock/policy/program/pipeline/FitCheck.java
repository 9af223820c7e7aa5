package io.interlock.policy.program.pipeline;

import io.interlock.policy.program.language.Budget;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.pipeline.FixedPipeline.Slot;
import io.interlock.policy.program.pipeline.TablePlan.Exit;
import io.interlock.policy.program.pipeline.TablePlan.Register;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Tests whether a program fits a switch's fixed pipeline, by the capacity theorem in chapter 2 of
 * the thesis (see {@link MergedPipeline}). Along a path through the pipeline, each table needs a
 * rule for each combination of its inputs, and a register value for each class of packets that a
 * vertex cut leaves. Where a table can tell the program's branches apart, each branch may take its
 * own path.
 *
 * <p>The thesis takes the cut from all fields whose information has reached a table. Two registers
 * that share a field do not always carry that much between them, so here the cut starts from the
 * variables that the table really receives.
 */
public final class FitCheck {
  static final int MAX_BRANCHES = 64;
  private static final int MAX_TRIES = 5000;

  /**
   * The result of the check.
   *
   * @param tables the contents of the tables that are used; none if the program was not shown to
   *     fit
   * @param obstacles otherwise, what stood in the way
   */
  public record Fit(List<TableContents> tables, List<String> obstacles) {
    public boolean fits() {
      return !tables.isEmpty();
    }
  }

  /**
   * The packets of one branch as they reach a table, with the registers written for them and the
   * tables that are already assigned.
   */
  private record Arrival(Slot table, Branch branch, List<Register> registers, Set<String> taken) {}

  private final Dataflow dataflow;
  private final FixedPipeline pipeline;
  private final Map<Slot, Double> rulesLacking = new LinkedHashMap<>();
  private final Map<Slot, Double> classesLacking = new LinkedHashMap<>();
  private int tries;

  private FitCheck(Dataflow dataflow, FixedPipeline pipeline) {
    this.dataflow = dataflow;
    this.pipeline = pipeline;
  }

  public static Fit of(Dataflow dataflow, FixedPipeline pipeline) {
    FitCheck check = new FitCheck(dataflow, pipeline);
    return check
        .fit(new Arrival(pipeline.tables().get(0), dataflow.whole(), List.of(), Set.of()))
        .map(plans -> new Fit(TablePlan.fill(dataflow, plans), List.of()))
        .orElseGet(() -> new Fit(List.of(), check.obstacles()));
  }

  /** The plans of this table and of those after it. */
  private Optional<List<TablePlan>> fit(Arrival arrival) {
    Slot table = arrival.table();
    List<Optional<String>> ways = new ArrayList<>();
    if (table.output()) {
      ways.add(Optional.empty());
    }
    table.next().stream()
        .filter(next -> !arrival.taken().contains(next))
        .forEach(next -> ways.add(Optional.of(next)));
    for (Optional<String> way : ways) {
      Optional<List<TablePlan>> plans = send(arrival, Map.of(way, arrival.branch()), List.of());
      if (plans.isPresent()) {
        return plans;
      }
    }
    if (ways.size() < 2 || mustStop()) {
      return Optional.empty();
    }
    Branch branch = arrival.branch();
    List<Variable> conditions = branch.conditionsAmong(branch.derivable(inputsOf(arrival)));
    return divide(
        arrival, ways, mergeAlike(branch.split(conditions)), conditions, new LinkedHashMap<>());
  }

  /** Tries each exit of the table for each branch that has not been assigned one yet. */
  private Optional<List<TablePlan>> divide(
      Arrival arrival,
      List<Optional<String>> ways,
      List<Branch> left,
      List<Variable> conditions,
      Map<Optional<String>, Branch> sent) {
    if (left.isEmpty()) {
      return sent.size() > 1 ? send(arrival, sent, conditions) : Optional.empty();
    }
    for (int way = 0; way < ways.size() && !mustStop(); way++) {
      Map<Optional<String>, Branch> more = new LinkedHashMap<>(sent);
      more.merge(ways.get(way), left.get(0), Branch::with);
      Optional<List<TablePlan>> plans =
          divide(arrival, ways, left.subList(1, left.size()), conditions, more);
      if (plans.isPresent()) {
        return plans;
      }
    }
    return Optional.empty();
  }

  private boolean mustStop() {
    return tries > MAX_TRIES
        || (tries > pipeline.tables().size() && dataflow.budget().isRunningLow());
  }

  private static List<Branch> mergeAlike(List<Branch> branches) {
    Map<Object, Branch> byResult = new LinkedHashMap<>();
    for (Branch branch : branches) {
      Object alike = branch.fixedResult().map(Object.class::cast).orElse(branch);
      byResult.merge(alike, branch, Branch::with);
    }
    return List.copyOf(byResult.values());
  }

  /**
   * Plans the table for one assignment of branches to exits. It first tries passing on in a
   * register what the table can compute, and then tries without.
   */
  private Optional<List<TablePlan>> send(
      Arrival arrival, Map<Optional<String>, Branch> sent, List<Variable> conditions) {
    Map<Optional<String>, Register> registers = new LinkedHashMap<>();
    sent.forEach(
        (way, branch) -> {
          if (way.isPresent()) {
            registerFor(arrival, branch).ifPresent(register -> registers.put(way, register));
          }
        });
    Optional<List<TablePlan>> plans = attempt(arrival, sent, conditions, registers);
    if (plans.isPresent() && isAnyRead(registers.values(), plans.get())) {
      return plans;
    }
    return registers.isEmpty()
        ? plans
        : attempt(arrival, sent, conditions, Map.of()).or(() -> plans);
  }

  private static boolean isAnyRead(Collection<Register> registers, List<TablePlan> plans) {
    return plans.stream().flatMap(plan -> plan.reads().stream()).anyMatch(registers::contains);
  }

  private Optional<Register> registerFor(Arrival arrival, Branch branch) {
    Slot table = arrival.table();
    List<Variable> cut = branch.cut(inputsOf(arrival));
    double classes = product(cut, branch);
    boolean isRead =
        pipeline.tables().stream().anyMatch(later -> later.reads().contains(table.name()));
    boolean wideEnough = classes <= Math.scalb(1.0, table.registerBits());
    if (!wideEnough && (isRead || table.next().size() > 1)) {
      classesLacking.merge(table, classes, Math::min);
    }
    return wideEnough && isRead && classes > 1
        ? Optional.of(new Register(table.name(), cut, classes))
        : Optional.empty();
  }

  private Optional<List<TablePlan>> attempt(
      Arrival arrival,
      Map<Optional<String>, Branch> sent,
      List<Variable> conditions,
      Map<Optional<String>, Register> registers) {
    dataflow.budget().spend((long) Budget.LOOKUP_STEPS * dataflow.computed().size());
    tries++;
    Optional<TablePlan> own =
        mustStop() ? Optional.empty() : planOf(arrival, sent, conditions, registers);
    if (own.isEmpty()) {
      return Optional.empty();
    }
    List<TablePlan> plans = new ArrayList<>(List.of(own.get()));
    for (Exit exit : own.get().exits()) {
      if (exit.next().isPresent()) {
        // No table may serve two branches, since it could not tell which branch a packet belongs
        // to.
        Set<String> taken = new HashSet<>(arrival.taken());
        sent.keySet().forEach(way -> way.ifPresent(taken::add));
        plans.forEach(plan -> taken.add(plan.name()));
        List<Register> written = new ArrayList<>(arrival.registers());
        written.addAll(exit.writes());
        Optional<List<TablePlan>> later =
            fit(new Arrival(pipeline.table(exit.next().get()), exit.branch(), written, taken));
        if (later.isEmpty()) {
          return later;
        }
        plans.addAll(later.get());
      }
    }
    return Optional.of(plans);
  }

  /** The plan for this table alone, if it has the inputs that it needs and room for the rules. */
  private Optional<TablePlan> planOf(
      Arrival arrival,
      Map<Optional<String>, Branch> sent,
      List<Variable> conditions,
      Map<Optional<String>, Register> registers) {
    Set<Variable> inputs = inputsOf(arrival);
    Set<Variable> needed = new LinkedHashSet<>(arrival.branch().support(conditions, inputs));
    List<Exit> exits = new ArrayList<>();
    for (Map.Entry<Optional<String>, Branch> way : sent.entrySet()) {
      Branch branch = way.getValue();
      List<Register> writes = Stream.ofNullable(registers.get(way.getKey())).toList();
      writes.forEach(register -> needed.addAll(branch.support(register.variables(), inputs)));
      if (way.getKey().isEmpty()) {
        if (!branch.derivable(inputs).contains(dataflow.result())) {
          return Optional.empty();
        }
        needed.addAll(branch.support(List.of(dataflow.result()), inputs));
      }
      exits.add(new Exit(branch, writes, way.getKey()));
    }
    List<Register> reads = new ArrayList<>();
    double rules = 1;
    for (Register register : readable(arrival)) {
      if (needed.removeAll(register.variables())) {
        reads.add(register);
        rules *= register.classes();
      }
    }
    List<Variable> fields = List.copyOf(needed);
    rules *= product(fields, arrival.branch());
    if (rules > arrival.table().maxRules()) {
      rulesLacking.merge(arrival.table(), rules, Math::min);
      return Optional.empty();
    }
    return Optional.of(new TablePlan(arrival.table().name(), fields, reads, exits));
  }

  private static List<Register> readable(Arrival arrival) {
    return arrival.registers().stream()
        .filter(register -> arrival.table().reads().contains(register.name()))
        .toList();
  }

  private Set<Variable> inputsOf(Arrival arrival) {
    Set<Variable> inputs = new LinkedHashSet<>();
    readable(arrival).forEach(register -> inputs.addAll(register.variables()));
    arrival.table().match().forEach(field -> inputs.add(dataflow.field(field)));
    return inputs;
  }

  private static double product(List<Variable> variables, Branch branch) {
    return variables.stream().mapToDouble(branch::size).reduce(1, (one, other) -> one * other);
  }

  private List<String> obstacles() {
    List<String> obstacles = new ArrayList<>();
    classesLacking.forEach(
        (table, classes) ->
            obstacles.add(
                String.format(
                    Locale.ROOT,
                    "the register of table %s has %d bits, and has to tell %,.0f classes apart",
                    table.name(),
                    table.registerBits(),
                    classes)));
    rulesLacking.forEach(
        (table, rules) ->
            obstacles.add(
                String.format(
                    Locale.ROOT,
                    "table %s holds %,d rules, and needs up to %,.0f",
                    table.name(),
                    table.maxRules(),
                    rules)));
    if (mustStop()) {
      obstacles.add("the search reached its limit of work before it had tried every way");
    }
    if (obstacles.isEmpty()) {
      List<PacketField> read =
          PacketField.ALL.stream()
              .filter(field -> dataflow.whole().prefixCount(field) > 1)
              .toList();
      obstacles.add("no table with an output hears of all the fields that decide: " + read);
    }
    return obstacles;
  }
}
