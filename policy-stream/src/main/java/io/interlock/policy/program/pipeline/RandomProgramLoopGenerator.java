package io.interlock.policy.program.pipeline;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Random;

/**
 * Generates random program loops as section 3.6 of the thesis (see {@link MergedTablePipeline})
 * does, for comparing ways to design their tables.
 */
public final class RandomProgramLoopGenerator {
  private static final int CARRIED = 3;

  private RandomProgramLoopGenerator() {}

  /**
   * A random loop, unrolled. Each round starts from three variables of 100 to 200 values, and its
   * last three variables start the next round. The others have 10 to 20 values. Each computed
   * variable has two operands, and the last depends on all three that its round started from.
   *
   * @param variables how many each round has, besides the three that it passes on; at least 6
   */
  public static TablePerStatementPipeline draw(Random random, int variables, int rounds) {
    List<Integer> roundSizes = new ArrayList<>();
    for (int place = 0; place < variables; place++) {
      roundSizes.add(place < CARRIED ? 100 + random.nextInt(101) : 10 + random.nextInt(11));
    }
    List<BitSet> body = body(random, variables);
    List<Integer> sizes = new ArrayList<>(roundSizes.subList(0, CARRIED));
    List<TablePerStatementPipeline.StatementBlock> statements = new ArrayList<>();
    for (int round = 0; round < rounds; round++) {
      int first = round * variables;
      for (BitSet operands : body) {
        BitSet inputs = new BitSet();
        operands.stream().forEach(operand -> inputs.set(first + operand));
        BitSet output = new BitSet();
        output.set(sizes.size());
        sizes.add(roundSizes.get(sizes.size() % variables));
        statements.add(new TablePerStatementPipeline.StatementBlock(inputs, output, round + 1));
      }
    }
    return new TablePerStatementPipeline(sizes, statements);
  }

  /**
   * The operands of each computed variable. They are drawn again until every variable is used and
   * the last depends on all of the round's inputs.
   */
  private static List<BitSet> body(Random random, int variables) {
    while (true) {
      List<BitSet> body = new ArrayList<>();
      BitSet used = new BitSet();
      for (int place = CARRIED; place < variables + CARRIED; place++) {
        int earlier = Math.min(place, variables);
        BitSet operands = new BitSet();
        operands.set(Math.min(used.nextClearBit(0), earlier - 1));
        while (operands.cardinality() < 2) {
          operands.set(random.nextInt(earlier));
        }
        used.or(operands);
        body.add(operands);
      }
      BitSet behindLast = (BitSet) body.get(body.size() - 1).clone();
      for (int place = variables - 1; place >= CARRIED; place--) {
        if (behindLast.get(place)) {
          behindLast.or(body.get(place - CARRIED));
        }
      }
      if (used.cardinality() == variables && behindLast.nextClearBit(0) >= CARRIED) {
        return body;
      }
    }
  }
}
