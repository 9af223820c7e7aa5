package io.interlock.update.routing;

import io.interlock.records.ActionKind;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.update.HeldEntry;
import io.interlock.schemas.table.TableLayout;
import io.interlock.update.forwarding.RoutingEntryFormat;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One flow's entries at its ingress. Any of them may be missing after a refusal or a reboot.
 *
 * @param rules the rules that name its group
 */
record FlowIngressEntries(List<Rule> rules, @Nullable Group group, @Nullable Meter meter) {
  static final FlowIngressEntries NOTHING = new FlowIngressEntries(List.of(), null, null);

  /** A switch's flows, by the number of their group and meter. */
  static Map<Integer, FlowIngressEntries> index(Collection<HeldEntry> entries) {
    Map<Integer, FlowIngressEntries> flows = new HashMap<>();
    for (HeldEntry held : entries) {
      if (!RoutingEntryFormat.isManagedByRouting(held)) {
        continue;
      }
      if (held.entry() instanceof Group group) {
        FlowIngressEntries known = flows.getOrDefault(group.getId(), NOTHING);
        flows.put(group.getId(), new FlowIngressEntries(known.rules, group, known.meter));
      } else if (held.entry() instanceof Meter meter) {
        FlowIngressEntries known = flows.getOrDefault(meter.getId(), NOTHING);
        flows.put(meter.getId(), new FlowIngressEntries(known.rules, known.group, meter));
      } else if (held.entry() instanceof Rule rule && rule.getTable() == TableLayout.INGRESS) {
        int number =
            (int) RoutingEntryFormat.valueOf(rule.getActions(), ActionKind.GROUP).orElse(0);
        FlowIngressEntries known = flows.getOrDefault(number, NOTHING);
        List<Rule> rules = new ArrayList<>(known.rules);
        rules.add(rule);
        flows.put(number, new FlowIngressEntries(rules, known.group, known.meter));
      }
    }
    return flows;
  }

  FlowIngressEntries withRules(Predicate<Rule> kept) {
    return new FlowIngressEntries(rules.stream().filter(kept).toList(), group, meter);
  }

  List<TableEntry> entries() {
    List<TableEntry> entries = new ArrayList<>(rules);
    Stream.of(group, meter).filter(Objects::nonNull).forEach(entries::add);
    return entries;
  }

  /** The rate limit that its rules enforce; infinite unless they all refer to its meter. */
  double limitMbps() {
    Meter named = meter;
    return named != null && rules.stream().allMatch(FlowIngressEntries::isMetered)
        ? named.getRateMbps()
        : Double.POSITIVE_INFINITY;
  }

  /** What it carries of an offered rate. */
  double carriedMbps(double offeredMbps) {
    return rules.isEmpty() || group == null ? 0 : Math.min(offeredMbps, limitMbps());
  }

  static boolean isMetered(Rule rule) {
    return RoutingEntryFormat.valueOf(rule.getActions(), ActionKind.METER).isPresent();
  }
}
