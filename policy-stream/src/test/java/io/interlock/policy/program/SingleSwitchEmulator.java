package io.interlock.policy.program;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.policy.program.diagram.RangeToPrefixEncoder;
import io.interlock.policy.program.language.ProgramPacketHeaders;
import io.interlock.policy.program.language.ProgramValue;
import io.interlock.policy.program.pipeline.PipelineTableRules;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Runs a packet through the tables of a single switch. */
final class SingleSwitchEmulator {
  private SingleSwitchEmulator() {}

  static ProgramValue run(List<PipelineTableRules> tables, ProgramPacketHeaders packet) {
    Map<String, Integer> registers = new HashMap<>();
    String at = tables.get(0).name();
    for (PipelineTableRules table : tables) {
      if (table.name().equals(at)) {
        List<PipelineTableRules.TableRule> matching =
            table.rules().stream()
                .filter(rule -> registers.entrySet().containsAll(rule.reads().entrySet()))
                .filter(rule -> rule.prefixes().stream().allMatch(prefix -> holds(prefix, packet)))
                .toList();
        PipelineTableRules.TableRule best =
            Collections.max(
                matching, Comparator.comparingInt(PipelineTableRules.TableRule::priority));
        assertThat(matching).filteredOn(rule -> rule.priority() == best.priority()).hasSize(1);
        if (best.result().isPresent()) {
          return best.result().get();
        }
        registers.putAll(best.writes());
        at = best.next().orElseThrow();
      }
    }
    throw new AssertionError("no table named " + at + " follows");
  }

  private static boolean holds(
      RangeToPrefixEncoder.PrefixRule<Integer> prefix, ProgramPacketHeaders packet) {
    return (packet.get(prefix.field()) & prefix.match().getMask()) == prefix.match().getValue();
  }
}
