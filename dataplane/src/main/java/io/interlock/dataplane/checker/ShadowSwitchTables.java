package io.interlock.dataplane.checker;

import io.interlock.dataplane.emulator.EmulatedSwitchTables;
import io.interlock.dataplane.emulator.PacketTracer;
import io.interlock.records.NetworkView;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.Tables;
import io.interlock.records.Write;
import io.interlock.records.checker.HeldEntry;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.network.Network;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The checker's copy of every switch's tables, stored as one row for each entry. The copies have
 * unlimited capacity, so that they accept an overflow and the checker can see it.
 */
final class ShadowSwitchTables {
  private final Map<String, EmulatedSwitchTables> bySwitch = new HashMap<>();

  ShadowSwitchTables(List<HeldEntry> rows) {
    rows.stream()
        .sorted(Comparator.comparing(row -> row.getWrite().entry() instanceof Rule))
        .forEach(row -> of(row.getSwitchId()).apply(row.getWrite()));
  }

  EmulatedSwitchTables of(String switchId) {
    return bySwitch.computeIfAbsent(switchId, unused -> new EmulatedSwitchTables());
  }

  /** Whether some switch has an access list, a stream or a program. */
  boolean holdPolicies() {
    return bySwitch.values().stream()
        .anyMatch(
            tables ->
                IntStream.range(TableLayout.ACCESS, TableLayout.INGRESS)
                    .anyMatch(table -> tables.ruleCount(table) > 0));
  }

  PacketTracer tracerOn(NetworkView view) {
    return new PacketTracer(new Network(view.getTopology()), this::of);
  }

  EmulatedSwitchTables.Result apply(String switchId, Write write, Decision decision) {
    EmulatedSwitchTables.Result result = of(switchId).apply(write);
    if (result instanceof EmulatedSwitchTables.Applied applied) {
      applied.orphans().forEach(rule -> decision.remove(key(switchId, rule)));
      if (write.getDelete()) {
        decision.remove(key(switchId, write.entry()));
      } else {
        decision.put(key(switchId, write.entry()), new HeldEntry(switchId, write));
      }
    }
    return result;
  }

  /**
   * The writes that would make a switch hold this, but for rounding, in an order that it accepts.
   */
  List<Write> differenceTo(String switchId, Tables wanted) {
    if (of(switchId).holdsExactly(wanted)) {
      return List.of();
    }
    Map<String, TableEntry> held = new LinkedHashMap<>();
    TableEntries.of(of(switchId).snapshot())
        .forEach(entry -> held.put(TableEntries.identity(entry), entry));
    List<Write> writes = new ArrayList<>();
    for (TableEntry entry : TableEntries.of(wanted)) {
      TableEntry known = held.remove(TableEntries.identity(entry));
      if (known == null || !TableEntries.equalUpToRounding(known, entry)) {
        writes.add(new Write(false, entry));
      }
    }
    held.values().forEach(entry -> writes.add(new Write(true, entry)));
    return writes;
  }

  private static String key(String switchId, TableEntry entry) {
    return "entry/" + TableEntries.identity(entry) + "@" + switchId;
  }
}
