package io.interlock.policy.program.pipeline;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * A program as one table for each statement, before any are merged. The thesis calls this a
 * software pipeline. Variables are identified by number.
 *
 * @param sizes how many values each variable has
 * @param statements each after those that it reads from
 */
public record TablePerStatementPipeline(
    List<Integer> sizes, List<TablePerStatementPipeline.StatementBlock> statements) {
  /**
   * A statement, or a run of them.
   *
   * @param round the round of a loop that it belongs to, from 1; 0 outside loops
   */
  public record StatementBlock(BitSet inputs, BitSet outputs, int round) {}

  /**
   * This pipeline with each loop's iterations past the given number joined into one block. By
   * theorem 3.2 of the thesis, an optimal design with that many tables does not split them,
   * provided that some output of an iteration depends on all of its inputs.
   */
  public TablePerStatementPipeline firstRounds(int rounds) {
    List<StatementBlock> kept = new ArrayList<>();
    StatementBlock run = null;
    for (StatementBlock statement : statements) {
      if (statement.round() <= rounds) {
        kept.add(statement);
        run = null;
        continue;
      }
      if (run == null) {
        run = new StatementBlock(new BitSet(), new BitSet(), statement.round());
        kept.add(run);
      }
      run.inputs().or(statement.inputs());
      run.inputs().andNot(run.outputs());
      run.outputs().or(statement.outputs());
    }
    return new TablePerStatementPipeline(sizes, kept);
  }

  /** A table needs a rule for each combination of its inputs. */
  public double rulesFor(BitSet inputs) {
    double rules = 1;
    for (int input = inputs.nextSetBit(0); input >= 0; input = inputs.nextSetBit(input + 1)) {
      rules *= sizes.get(input);
    }
    return rules;
  }
}
