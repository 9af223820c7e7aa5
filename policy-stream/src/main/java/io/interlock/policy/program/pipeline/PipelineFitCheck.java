package io.interlock.policy.program.pipeline;

import io.interlock.policy.program.language.CompilerWorkBudget;
import io.interlock.policy.program.language.PacketField;
import io.interlock.policy.program.pipeline.FixedSwitchPipeline.TableSpec;
import io.interlock.policy.program.pipeline.PipelineTablePlan.Register;
import io.interlock.policy.program.pipeline.PipelineTablePlan.TableExit;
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
 * the thesis (see {@link MergedTablePipeline}). Along a path through the pipeline, each table needs
 * a rule for each combination of its inputs, and a register value for each class of packets that a
 * vertex cut leaves. Where a table can tell the program's branches apart, each branch may take its
 * own path.
 *
 * <p>The thesis takes the cut from all fields whose information has reached a table. Two registers
 * that share a field do not always carry that much between them, so here the cut starts from the
 * variables that the table really receives.
 */
public final class PipelineFitCheck {
  static final int MAX_BRANCHES = 64;
  private static final int MAX_TRIES = 5000;

  /**
   * The result of the check.
   *
   * @param tables the contents of the tables that are used; none if the program was not shown to
   *     fit
   * @param obstacles otherwise, what stood in the way
   */
  public record FitResult(List<PipelineTableRules> tables, List<String> obstacles) {
    public boolean fits() {
      return !tables.isEmpty();
    }
  }

  /**
   * The packets of one branch as they reach a table, with the registers written for them and the
   * tables that are already assigned.
   */
  private record TableInput(
      TableSpec table, ProgramBranchDataflow branch, List<Register> registers, Set<String> taken) {}

  private final ProgramDataflowGraph dataflow;
  private final FixedSwitchPipeline pipeline;
  private final Map<TableSpec, Double> rulesLacking = new LinkedHashMap<>();
  private final Map<TableSpec, Double> classesLacking = new LinkedHashMap<>();
  private int tries;

  private PipelineFitCheck(ProgramDataflowGraph dataflow, FixedSwitchPipeline pipeline) {
    this.dataflow = dataflow;
    this.pipeline = pipeline;
  }

  public static FitResult of(ProgramDataflowGraph dataflow, FixedSwitchPipeline pipeline) {
    PipelineFitCheck check = new PipelineFitCheck(dataflow, pipeline);
    return check
        .fit(new TableInput(pipeline.tables().get(0), dataflow.whole(), List.of(), Set.of()))
        .map(plans -> new FitResult(PipelineTablePlan.generateRules(dataflow, plans), List.of()))
        .orElseGet(() -> new FitResult(List.of(), check.obstacles()));
  }

  /** The plans of this table and of those after it. */
  private Optional<List<PipelineTablePlan>> fit(TableInput input) {
    TableSpec table = input.table();
    List<Optional<String>> nextTables = new ArrayList<>();
    if (table.output()) {
      nextTables.add(Optional.empty());
    }
    table.next().stream()
        .filter(next -> !input.taken().contains(next))
        .forEach(next -> nextTables.add(Optional.of(next)));
    for (Optional<String> way : nextTables) {
      Optional<List<PipelineTablePlan>> plans =
          planWithExits(input, Map.of(way, input.branch()), List.of());
      if (plans.isPresent()) {
        return plans;
      }
    }
    if (nextTables.size() < 2 || mustStop()) {
      return Optional.empty();
    }
    ProgramBranchDataflow branch = input.branch();
    List<ProgramDataflowVariable> conditions =
        branch.conditionsAmong(branch.derivable(inputsOf(input)));
    return assignExits(
        input, nextTables, mergeAlike(branch.split(conditions)), conditions, new LinkedHashMap<>());
  }

  /** Tries each exit of the table for each branch that has not been assigned one yet. */
  private Optional<List<PipelineTablePlan>> assignExits(
      TableInput input,
      List<Optional<String>> nextTables,
      List<ProgramBranchDataflow> left,
      List<ProgramDataflowVariable> conditions,
      Map<Optional<String>, ProgramBranchDataflow> sent) {
    if (left.isEmpty()) {
      return sent.size() > 1 ? planWithExits(input, sent, conditions) : Optional.empty();
    }
    for (int way = 0; way < nextTables.size() && !mustStop(); way++) {
      Map<Optional<String>, ProgramBranchDataflow> more = new LinkedHashMap<>(sent);
      more.merge(nextTables.get(way), left.get(0), ProgramBranchDataflow::union);
      Optional<List<PipelineTablePlan>> plans =
          assignExits(input, nextTables, left.subList(1, left.size()), conditions, more);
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

  private static List<ProgramBranchDataflow> mergeAlike(List<ProgramBranchDataflow> branches) {
    Map<Object, ProgramBranchDataflow> byResult = new LinkedHashMap<>();
    for (ProgramBranchDataflow branch : branches) {
      Object alike = branch.fixedResult().map(Object.class::cast).orElse(branch);
      byResult.merge(alike, branch, ProgramBranchDataflow::union);
    }
    return List.copyOf(byResult.values());
  }

  /**
   * Plans the table for one assignment of branches to exits. It first tries passing on in a
   * register what the table can compute, and then tries without.
   */
  private Optional<List<PipelineTablePlan>> planWithExits(
      TableInput input,
      Map<Optional<String>, ProgramBranchDataflow> sent,
      List<ProgramDataflowVariable> conditions) {
    Map<Optional<String>, Register> registers = new LinkedHashMap<>();
    sent.forEach(
        (way, branch) -> {
          if (way.isPresent()) {
            registerFor(input, branch).ifPresent(register -> registers.put(way, register));
          }
        });
    Optional<List<PipelineTablePlan>> plans = attempt(input, sent, conditions, registers);
    if (plans.isPresent() && isAnyRead(registers.values(), plans.get())) {
      return plans;
    }
    return registers.isEmpty() ? plans : attempt(input, sent, conditions, Map.of()).or(() -> plans);
  }

  private static boolean isAnyRead(Collection<Register> registers, List<PipelineTablePlan> plans) {
    return plans.stream().flatMap(plan -> plan.reads().stream()).anyMatch(registers::contains);
  }

  private Optional<Register> registerFor(TableInput input, ProgramBranchDataflow branch) {
    TableSpec table = input.table();
    List<ProgramDataflowVariable> cut = branch.minimumCut(inputsOf(input));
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

  private Optional<List<PipelineTablePlan>> attempt(
      TableInput input,
      Map<Optional<String>, ProgramBranchDataflow> sent,
      List<ProgramDataflowVariable> conditions,
      Map<Optional<String>, Register> registers) {
    dataflow.budget().spend((long) CompilerWorkBudget.LOOKUP_STEPS * dataflow.computed().size());
    tries++;
    Optional<PipelineTablePlan> own =
        mustStop() ? Optional.empty() : planOf(input, sent, conditions, registers);
    if (own.isEmpty()) {
      return Optional.empty();
    }
    List<PipelineTablePlan> plans = new ArrayList<>(List.of(own.get()));
    for (TableExit exit : own.get().exits()) {
      if (exit.next().isPresent()) {
        // No table may serve two branches, since it could not tell which branch a packet belongs
        // to.
        Set<String> taken = new HashSet<>(input.taken());
        sent.keySet().forEach(way -> way.ifPresent(taken::add));
        plans.forEach(plan -> taken.add(plan.name()));
        List<Register> written = new ArrayList<>(input.registers());
        written.addAll(exit.writes());
        Optional<List<PipelineTablePlan>> later =
            fit(new TableInput(pipeline.table(exit.next().get()), exit.branch(), written, taken));
        if (later.isEmpty()) {
          return later;
        }
        plans.addAll(later.get());
      }
    }
    return Optional.of(plans);
  }

  /** The plan for this table alone, if it has the inputs that it needs and room for the rules. */
  private Optional<PipelineTablePlan> planOf(
      TableInput input,
      Map<Optional<String>, ProgramBranchDataflow> sent,
      List<ProgramDataflowVariable> conditions,
      Map<Optional<String>, Register> registers) {
    Set<ProgramDataflowVariable> inputs = inputsOf(input);
    Set<ProgramDataflowVariable> needed =
        new LinkedHashSet<>(input.branch().support(conditions, inputs));
    List<TableExit> exits = new ArrayList<>();
    for (Map.Entry<Optional<String>, ProgramBranchDataflow> way : sent.entrySet()) {
      ProgramBranchDataflow branch = way.getValue();
      List<Register> writes = Stream.ofNullable(registers.get(way.getKey())).toList();
      writes.forEach(register -> needed.addAll(branch.support(register.variables(), inputs)));
      if (way.getKey().isEmpty()) {
        if (!branch.derivable(inputs).contains(dataflow.result())) {
          return Optional.empty();
        }
        needed.addAll(branch.support(List.of(dataflow.result()), inputs));
      }
      exits.add(new TableExit(branch, writes, way.getKey()));
    }
    List<Register> reads = new ArrayList<>();
    double rules = 1;
    for (Register register : readable(input)) {
      if (needed.removeAll(register.variables())) {
        reads.add(register);
        rules *= register.classes();
      }
    }
    List<ProgramDataflowVariable> fields = List.copyOf(needed);
    rules *= product(fields, input.branch());
    if (rules > input.table().maxRules()) {
      rulesLacking.merge(input.table(), rules, Math::min);
      return Optional.empty();
    }
    return Optional.of(new PipelineTablePlan(input.table().name(), fields, reads, exits));
  }

  private static List<Register> readable(TableInput input) {
    return input.registers().stream()
        .filter(register -> input.table().reads().contains(register.name()))
        .toList();
  }

  private Set<ProgramDataflowVariable> inputsOf(TableInput input) {
    Set<ProgramDataflowVariable> inputs = new LinkedHashSet<>();
    readable(input).forEach(register -> inputs.addAll(register.variables()));
    input.table().match().forEach(field -> inputs.add(dataflow.field(field)));
    return inputs;
  }

  private static double product(
      List<ProgramDataflowVariable> variables, ProgramBranchDataflow branch) {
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
