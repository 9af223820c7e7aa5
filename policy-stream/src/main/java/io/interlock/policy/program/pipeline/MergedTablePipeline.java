package io.interlock.policy.program.pipeline;

import io.interlock.policy.program.pipeline.PipelineTablePlan.Register;
import io.interlock.policy.program.pipeline.PipelineTablePlan.TableExit;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;

/**
 * A program compiled into at most k tables, for a switch whose tables can match anything. It
 * follows chapter 3 of the thesis "Software Defined Network High-Level Programming Model" (Tongji
 * University, 2019). Loops are unrolled, and only their first k iterations are searched for places
 * to split tables.
 *
 * @param tables their contents, which leave out combinations that no packet has
 * @param rules a rule for every combination of each table's inputs: what the search minimizes
 * @param singleTableRules the same count for the whole program as one table
 * @param exhaustive false if the search was cut short
 */
public record MergedTablePipeline(
    List<PipelineTableRules> tables, double rules, double singleTableRules, boolean exhaustive) {

  public static MergedTablePipeline of(ProgramDataflowGraph dataflow, int maxTables) {
    ProgramBranchDataflow whole = dataflow.whole();
    List<ProgramDataflowVariable> variables = whole.variables();
    TablePerStatementPipeline unmerged = tablePerStatement(variables, whole).firstRounds(maxTables);
    PipelineTableMerger.TableDesign design = PipelineTableMerger.merge(unmerged, maxTables);
    IntFunction<Register> register =
        number -> {
          ProgramDataflowVariable variable = variables.get(number);
          return new Register(variable.name(), List.of(variable), whole.size(variable));
        };
    BitSet read = new BitSet();
    design.tables().forEach(table -> read.or(table.inputs()));
    List<PipelineTablePlan> plans = new ArrayList<>();
    for (TablePerStatementPipeline.StatementBlock table : design.tables()) {
      int number = plans.size() + 1;
      Optional<String> next =
          number < design.tables().size() ? Optional.of("t" + (number + 1)) : Optional.empty();
      List<Register> writes =
          table.outputs().stream().filter(read::get).mapToObj(register).toList();
      plans.add(
          new PipelineTablePlan(
              "t" + number,
              table.inputs().stream()
                  .mapToObj(variables::get)
                  .filter(ProgramDataflowVariable::isField)
                  .toList(),
              table.inputs().stream()
                  .filter(input -> !variables.get(input).isField())
                  .mapToObj(register)
                  .toList(),
              List.of(new TableExit(whole, writes, next))));
    }
    return new MergedTablePipeline(
        PipelineTablePlan.generateRules(dataflow, plans),
        design.rules(),
        PipelineTableMerger.merge(unmerged, 1).rules(),
        design.exhaustive());
  }

  private static TablePerStatementPipeline tablePerStatement(
      List<ProgramDataflowVariable> variables, ProgramBranchDataflow whole) {
    Map<ProgramDataflowVariable, Integer> numbers = new HashMap<>();
    List<TablePerStatementPipeline.StatementBlock> statements = new ArrayList<>();
    for (ProgramDataflowVariable variable : variables) {
      BitSet inputs = new BitSet();
      BitSet output = new BitSet();
      whole.operands(variable).forEach(operand -> inputs.set(numbers.getOrDefault(operand, -1)));
      output.set(numbers.size());
      numbers.put(variable, numbers.size());
      variable
          .term()
          .ifPresent(
              term ->
                  statements.add(
                      new TablePerStatementPipeline.StatementBlock(
                          inputs, output, term.context().round())));
    }
    return new TablePerStatementPipeline(variables.stream().map(whole::size).toList(), statements);
  }
}
