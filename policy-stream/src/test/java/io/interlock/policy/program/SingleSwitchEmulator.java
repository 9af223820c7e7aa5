package io.interlock.policy.program;

import static org.assertj.core.api.Assertions.assertThat;

import io.interlock.policy.program.diagram.PrefixCover;
import io.interlock.policy.program.language.Headers;
import io.interlock.policy.program.language.Value;
import io.interlock.policy.program.pipeline.TableContents;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Runs a packet through the tables of a single switch. */
final class SingleSwitchEmulator {
  private SingleSwitchEmulator() {}

  static Value run(List<TableContents> tables, Headers packet) {
    Map<String, Integer> registers = new HashMap<>();
    String at = tables.get(0).name();
    for (TableContents table : tables) {
      if (table.name().equals(at)) {
        List<TableContents.Line> matching =
            table.rules().stream()
                .filter(rule -> registers.entrySet().containsAll(rule.reads().entrySet()))
                .filter(rule -> rule.prefixes().stream().allMatch(prefix -> holds(prefix, packet)))
                .toList();
        TableContents.Line best =
            Collections.max(matching, Comparator.comparingInt(TableContents.Line::priority));
        assertThat(matching).filteredOn(rule -> rule.priority() == best.priority()).hasSize(1);
        if (best.ending().isPresent()) {
          return best.ending().get();
        }
        registers.putAll(best.writes());
        at = best.next().orElseThrow();
      }
    }
    throw new AssertionError("no table named " + at + " follows");
  }

  private static boolean holds(PrefixCover.Cover<Integer> prefix, Headers packet) {
    return (packet.get(prefix.field()) & prefix.match().getMask()) == prefix.match().getValue();
  }
}
