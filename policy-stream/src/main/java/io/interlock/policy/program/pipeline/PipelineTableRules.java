package io.interlock.policy.program.pipeline;

import io.interlock.policy.program.diagram.RangeToPrefixEncoder;
import io.interlock.policy.program.language.ProgramValue;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;

/** The rules of one table of a single switch. */
public record PipelineTableRules(String name, List<PipelineTableRules.TableRule> rules) {
  /**
   * One rule. Of those that match, the one with the highest priority wins.
   *
   * @param prefixes the prefixes that header fields have to match
   * @param reads the values that registers have to hold
   * @param writes the values that registers are set to
   * @param next the table that the packet goes on to, unless the rule gives the program's result
   */
  public record TableRule(
      int priority,
      List<RangeToPrefixEncoder.PrefixRule<Integer>> prefixes,
      SortedMap<String, Integer> reads,
      SortedMap<String, Integer> writes,
      Optional<String> next,
      Optional<ProgramValue> result) {}
}
