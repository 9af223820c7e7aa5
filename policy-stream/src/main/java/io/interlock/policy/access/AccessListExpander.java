package io.interlock.policy.access;

import io.interlock.records.AccessAction;
import io.interlock.records.AccessEntry;
import io.interlock.records.AccessRule;
import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.schemas.BadInputException;
import io.interlock.schemas.table.AccessTableConventions;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Checks access rules, and expands them into entries that OpenFlow can express. */
public final class AccessListExpander {
  private static final int LAST_PORT = 0xFFFF;
  private static final List<Integer> PROTOCOLS_WITH_PORTS = List.of(6, 17);
  private static final Action TO_NEXT_TABLE =
      new Action(ActionKind.GOTO_TABLE, TableLayout.ACCESS + 1L, null);

  private AccessListExpander() {}

  /**
   * The entries of a list, first match first. Of two with the same match, only the first is kept.
   *
   * @throws BadInputException if a rule is wrong, or no switch could hold the entries
   */
  public static List<AccessEntry> expand(List<AccessRule> rules) {
    List<AccessEntry> entries = new ArrayList<>();
    Set<List<FieldMatch>> seen = new HashSet<>();
    for (int index = 0; index < rules.size(); index++) {
      AccessRule rule = rules.get(index);
      try {
        List<Action> actions = actions(checked(rule));
        matches(rule).stream()
            .filter(seen::add)
            .forEach(match -> entries.add(new AccessEntry(match, actions)));
      } catch (BadInputException e) {
        throw new BadInputException("rule " + (index + 1) + ": " + e.reason(), e);
      }
      if (entries.size() > AccessTableConventions.MAX_ENTRIES) {
        throw new BadInputException(
            "with port ranges expanded, the first %d rules need more than the %d entries that a"
                    .formatted(index + 1, AccessTableConventions.MAX_ENTRIES)
                + " table can hold");
      }
    }
    return entries;
  }

  /** Whether the rule tests the ports of a protocol that has none. */
  public static boolean matchesNothing(AccessRule rule) {
    return testsPorts(rule)
        && rule.getProtocol().filter(number -> !PROTOCOLS_WITH_PORTS.contains(number)).isPresent();
  }

  static AccessRule checked(AccessRule rule) {
    FieldMatches.prefix(Field.IPV4_SRC, rule.getSource());
    FieldMatches.prefix(Field.IPV4_DST, rule.getDestination());
    requireWithin("DSCP", rule.getDscp(), Field.DSCP);
    requireWithin("protocol", rule.getProtocol().orElse(0), Field.PROTOCOL);
    requireRange(rule.getSourcePortLow(), rule.getSourcePortHigh());
    requireRange(rule.getDestinationPortLow(), rule.getDestinationPortHigh());
    return rule;
  }

  private static void requireRange(int low, int high) {
    requireWithin("port", low, Field.DST_PORT);
    requireWithin("port", high, Field.DST_PORT);
    if (low > high) {
      throw new BadInputException("the range of ports " + low + "-" + high + " runs backwards");
    }
  }

  private static void requireWithin(String name, int value, Field field) {
    if (value < 0 || value > FieldMatches.fullMask(field)) {
      throw new BadInputException(
          name + " " + value + " is not from 0 to " + FieldMatches.fullMask(field));
    }
  }

  private static boolean testsPorts(AccessRule rule) {
    return rule.getSourcePortLow() > 0
        || rule.getSourcePortHigh() < LAST_PORT
        || rule.getDestinationPortLow() > 0
        || rule.getDestinationPortHigh() < LAST_PORT;
  }

  private static List<Action> actions(AccessRule rule) {
    if (rule.getAction() == AccessAction.SET_CLASS) {
      return List.of(
          new Action(ActionKind.SET_FIELD, (long) rule.getDscp(), Field.DSCP), TO_NEXT_TABLE);
    }
    return rule.getAction() == AccessAction.PERMIT ? List.of(TO_NEXT_TABLE) : List.of();
  }

  private static List<List<FieldMatch>> matches(AccessRule rule) {
    FieldMatch source = FieldMatches.prefix(Field.IPV4_SRC, rule.getSource());
    FieldMatch destination = FieldMatches.prefix(Field.IPV4_DST, rule.getDestination());
    List<FieldMatch> sourcePorts =
        rangeToPrefixes(Field.SRC_PORT, rule.getSourcePortLow(), rule.getSourcePortHigh());
    List<FieldMatch> destinationPorts =
        rangeToPrefixes(
            Field.DST_PORT, rule.getDestinationPortLow(), rule.getDestinationPortHigh());
    List<List<FieldMatch>> matches = new ArrayList<>();
    for (FieldMatch protocol : protocols(rule)) {
      for (FieldMatch sourcePort : sourcePorts) {
        for (FieldMatch destinationPort : destinationPorts) {
          matches.add(
              Stream.of(source, destination, protocol, sourcePort, destinationPort)
                  .filter(test -> test.getMask() != 0)
                  .toList());
        }
      }
    }
    return matches;
  }

  /**
   * OpenFlow can match a port only together with an exact protocol, so "any protocol" with ports
   * becomes TCP and UDP.
   */
  private static List<FieldMatch> protocols(AccessRule rule) {
    if (rule.getProtocol().isEmpty() && !testsPorts(rule)) {
      return List.of(FieldMatches.masked(Field.PROTOCOL, 0, 0));
    }
    if (matchesNothing(rule)) {
      return List.of();
    }
    return rule.getProtocol().map(List::of).orElse(PROTOCOLS_WITH_PORTS).stream()
        .map(number -> FieldMatches.exact(Field.PROTOCOL, number))
        .toList();
  }

  /** The fewest prefixes that cover exactly a range: at most 30. */
  private static List<FieldMatch> rangeToPrefixes(Field field, int low, int high) {
    List<FieldMatch> masks = new ArrayList<>();
    int next = low;
    while (next <= high) {
      int aligned = Integer.lowestOneBit(next | (LAST_PORT + 1));
      int size = Math.min(aligned, Integer.highestOneBit(high - next + 1));
      masks.add(FieldMatches.masked(field, next, -size));
      next += size;
    }
    return masks;
  }
}
