package io.interlock.bench.tcam;

import io.interlock.policy.access.AccessListParser;
import io.interlock.records.AccessRule;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.update.tcam.FiveTupleRanges;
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
public record ClassBenchRuleSet(Map<FiveTupleRanges, Integer> lines) {

  public static ClassBenchRuleSet parse(String text, Consumer<String> notices) {
    Map<FiveTupleRanges, Integer> lines = new LinkedHashMap<>();
    int repeats = 0;
    int firstRepeat = 0;
    for (AccessListParser.NumberedRule line : AccessListParser.parse(text, "permit", notices)) {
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

  public List<FiveTupleRanges> boxes() {
    return List.copyOf(lines.keySet());
  }

  private static FiveTupleRanges box(AccessRule rule) {
    FiveTupleRanges ranges = withPrefix(FiveTupleRanges.ALL, Field.IPV4_SRC, rule.getSource());
    return withPrefix(ranges, Field.IPV4_DST, rule.getDestination())
        .with(Field.PROTOCOL, rule.getProtocol().orElse(0), rule.getProtocol().orElse(0xFF))
        .with(Field.SRC_PORT, rule.getSourcePortLow(), rule.getSourcePortHigh())
        .with(Field.DST_PORT, rule.getDestinationPortLow(), rule.getDestinationPortHigh());
  }

  private static FiveTupleRanges withPrefix(FiveTupleRanges ranges, Field field, String cidr) {
    FieldMatch prefix = FieldMatches.prefix(field, cidr);
    long free = FieldMatches.fullMask(field) ^ prefix.getMask();
    return ranges.with(field, prefix.getValue(), prefix.getValue() | free);
  }
}
