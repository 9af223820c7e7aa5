package io.interlock.policy.program.pipeline;

import io.interlock.policy.program.diagram.RangeToPrefixEncoder;
import io.interlock.policy.program.language.CompilerWorkBudget;
import io.interlock.policy.program.language.ProgramValue;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The design of one table of a switch's pipeline: the fields and registers that it matches, and
 * where it sends packets.
 *
 * @param exits one for each branch that the table tells apart
 */
record PipelineTablePlan(
    String name,
    List<ProgramDataflowVariable> fields,
    List<Register> reads,
    List<TableExit> exits) {
  /** A metadata register that encodes the values of some variables as one number. */
  record Register(String name, List<ProgramDataflowVariable> variables, double classes) {}

  /**
   * What the table does for one branch: it writes registers and goes to the next table or, if there
   * is none, applies the program's result.
   */
  record TableExit(ProgramBranchDataflow branch, List<Register> writes, Optional<String> next) {}

  /** Generates the rules of the tables, which must be in an order that packets can traverse. */
  static List<PipelineTableRules> generateRules(
      ProgramDataflowGraph dataflow, List<PipelineTablePlan> plans) {
    Map<Register, Map<List<ProgramValue>, Integer>> codes = new HashMap<>();
    List<PipelineTableRules> tables = new ArrayList<>();
    for (PipelineTablePlan plan : plans) {
      List<PipelineTableRules.TableRule> rules = new ArrayList<>();
      for (TableExit exit : plan.exits) {
        List<ProgramDataflowVariable> columns = new ArrayList<>(plan.fields);
        plan.reads.forEach(register -> columns.addAll(register.variables));
        exit.writes.forEach(register -> columns.addAll(register.variables));
        if (exit.next.isEmpty()) {
          columns.add(dataflow.result());
        }
        for (List<ProgramValue> row : exit.branch.combinations(columns)) {
          dataflow.budget().spend(20L * CompilerWorkBudget.LOOKUP_STEPS);
          rules.add(plan.rule(exit, row.iterator(), codes));
        }
      }
      rules.sort(Comparator.comparingInt(PipelineTableRules.TableRule::priority).reversed());
      tables.add(new PipelineTableRules(plan.name, rules));
    }
    return tables;
  }

  /**
   * Builds one rule. Every combination of prefixes has a rule, so the sum of the prefix lengths
   * serves as the priority.
   */
  private PipelineTableRules.TableRule rule(
      TableExit exit,
      Iterator<ProgramValue> row,
      Map<Register, Map<List<ProgramValue>, Integer>> codes) {
    List<RangeToPrefixEncoder.PrefixRule<Integer>> prefixes = new ArrayList<>();
    fields.forEach(field -> prefixes.add(field.prefixOf(row.next())));
    prefixes.removeIf(prefix -> prefix.length() == 0);
    return new PipelineTableRules.TableRule(
        1 + prefixes.stream().mapToInt(RangeToPrefixEncoder.PrefixRule::length).sum(),
        prefixes,
        encode(reads, row, codes),
        encode(exit.writes, row, codes),
        exit.next,
        exit.next.isPresent() ? Optional.empty() : Optional.of(row.next()));
  }

  private static SortedMap<String, Integer> encode(
      List<Register> registers,
      Iterator<ProgramValue> row,
      Map<Register, Map<List<ProgramValue>, Integer>> codes) {
    SortedMap<String, Integer> encoded = new TreeMap<>();
    for (Register register : registers) {
      List<ProgramValue> held = new ArrayList<>();
      register.variables.forEach(variable -> held.add(row.next()));
      Map<List<ProgramValue>, Integer> known =
          codes.computeIfAbsent(register, none -> new HashMap<>());
      known.putIfAbsent(held, known.size());
      encoded.put(register.name, known.get(held));
    }
    return encoded;
  }
}
