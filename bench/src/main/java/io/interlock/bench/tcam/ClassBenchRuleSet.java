package io.interlock.bench.tcam;

import io.interlock.policy.access.AccessText;
import io.interlock.records.AccessRule;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.schemas.table.Matches;
import io.interlock.update.tcam.Box;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * An access list as the TCAM command and benchmark see it: each rule is one range in every field.
 * Actions are ignored, and port ranges are not expanded into prefixes.
 *
 * @param lines the line of each box, first match first
 */
public record ClassBenchRuleSet(Map<Box, Integer> lines) {

  public static ClassBenchRuleSet parse(String text, Consumer<String> notices) {
    Map<Box, Integer> lines = new LinkedHashMap<>();
    int repeats = 0;
    int firstRepeat = 0;
    for (AccessText.Line line : AccessText.parse(text, "permit", notices)) {
      if (lines.putIfAbsent(box(line.rule()), line.number()) != null && repeats++ == 0) {
        firstRepeat = line.number();
      }
    }
    if (repeats > 0) {
      notices.accept(
          "dropped rules that repeat an earlier match: %d, the first on line %d"
              .formatted(repeats, firstRepeat));
    }
    return new ClassBenchRuleSet(lines);
  }

  public List<Box> boxes() {
    return List.copyOf(lines.keySet());
  }

  private static Box box(AccessRule rule) {
    Box box = withPrefix(Box.ALL, Field.IPV4_SRC, rule.getSource());
    return withPrefix(box, Field.IPV4_DST, rule.getDestination())
        .with(Field.PROTOCOL, rule.getProtocol().orElse(0), rule.getProtocol().orElse(0xFF))
        .with(Field.SRC_PORT, rule.getSourcePortLow(), rule.getSourcePortHigh())
        .with(Field.DST_PORT, rule.getDestinationPortLow(), rule.getDestinationPortHigh());
  }

  private static Box withPrefix(Box box, Field field, String cidr) {
    FieldMatch prefix = Matches.prefix(field, cidr);
    long free = Matches.fullMask(field) ^ prefix.getMask();
    return box.with(field, prefix.getValue(), prefix.getValue() | free);
  }
}
