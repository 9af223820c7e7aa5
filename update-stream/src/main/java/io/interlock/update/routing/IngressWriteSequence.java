package io.interlock.update.routing;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Field;
import io.interlock.records.FieldMatch;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.Write;
import io.interlock.records.update.FlowNote;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.FieldMatches;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableLayout;
import io.interlock.update.forwarding.RoutingEntryFormat;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Orders the writes that change a flow's rules, group and meter at its ingress. A meter and a group
 * cannot change atomically, so a meter is lowered before the group changes and raised afterwards.
 * Between any two writes the flow then stays within either its old load or its new one, whatever
 * rate it offers.
 */
final class IngressWriteSequence {
  private final List<Write> writes = new ArrayList<>();
  private final List<Rule> rules;

  private IngressWriteSequence(FlowIngressEntries from) {
    rules = new ArrayList<>(from.rules());
  }

  /** A flow's rules, one for each prefix of its destination. */
  static List<Rule> rules(
      Network network, FlowNote note, List<FieldMatch> prefixes, boolean metered) {
    int edgePort = RoutingEntryFormat.edgePort(network, network.switchNumber(note.getSrc()));
    List<Rule> rules = new ArrayList<>();
    for (FieldMatch prefix : prefixes) {
      List<FieldMatch> match =
          new ArrayList<>(List.of(FieldMatches.exact(Field.IN_PORT, edgePort)));
      if (prefix.getMask() != 0) {
        match.add(prefix);
      }
      if (!note.getCatchAll()) {
        match.addAll(FlowClassifiers.headers(note));
      }
      int priority = RoutingEntryFormat.ingressPriority(prefix, FlowClassifiers.specificity(note));
      rules.add(
          new Rule(TableLayout.INGRESS, priority, match, actions(note.getNumber(), metered), 0));
    }
    return rules;
  }

  static List<Write> between(FlowIngressEntries from, FlowIngressEntries to) {
    IngressWriteSequence change = new IngressWriteSequence(from);
    Group oldGroup = from.group();
    Meter oldMeter = from.meter();
    Group group = to.group();
    Meter meter = to.meter();
    if (group == null || oldGroup == null) {
      change.deleteRulesExcept(List.of());
    }
    Meter interim = oldMeter;
    if (meter != null && meter.getRateMbps() < from.limitMbps()) {
      // An operation that was cut short can leave a lower meter that only some rules name.
      boolean oldMeterIsLower =
          oldMeter != null
              && oldMeter.getRateMbps() < meter.getRateMbps()
              && from.rules().stream().anyMatch(FlowIngressEntries::isMetered);
      interim = oldMeterIsLower ? oldMeter : meter;
      change.put(oldMeter, interim);
      for (Rule rule : List.copyOf(change.rules)) {
        change.putRule(
            new Rule(
                rule.getTable(),
                rule.getPriority(),
                rule.getMatch(),
                actions(meter.getId(), true),
                0));
      }
    }
    change.put(oldGroup, group);
    change.put(interim, meter);
    to.rules().forEach(change::putRule);
    change.deleteRulesExcept(to.rules());
    if (group == null && oldGroup != null) {
      change.writes.add(new Write(true, oldGroup));
    }
    if (meter == null && oldMeter != null) {
      change.writes.add(new Write(true, oldMeter));
    }
    return change.writes;
  }

  private static List<Action> actions(int number, boolean metered) {
    Action group = RoutingEntryFormat.action(ActionKind.GROUP, number);
    return metered
        ? List.of(RoutingEntryFormat.action(ActionKind.METER, number), group)
        : List.of(group);
  }

  private void put(@Nullable TableEntry old, @Nullable TableEntry entry) {
    if (entry != null && !entry.equals(old)) {
      writes.add(new Write(false, entry));
    }
  }

  private void putRule(Rule rule) {
    if (!rules.contains(rule)) {
      String identity = TableEntries.identity(rule);
      rules.removeIf(old -> TableEntries.identity(old).equals(identity));
      rules.add(rule);
      writes.add(new Write(false, rule));
    }
  }

  private void deleteRulesExcept(List<Rule> kept) {
    rules.stream()
        .filter(rule -> !kept.contains(rule))
        .forEach(rule -> writes.add(new Write(true, rule)));
    rules.retainAll(kept);
  }
}
