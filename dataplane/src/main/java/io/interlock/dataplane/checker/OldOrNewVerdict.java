package io.interlock.dataplane.checker;

import io.interlock.dataplane.emulator.EmulatedSwitchTables;
import io.interlock.dataplane.emulator.PacketHeaders;
import io.interlock.records.AccessEntry;
import io.interlock.records.AccessTarget;
import io.interlock.records.ActionKind;
import io.interlock.records.Rule;
import io.interlock.records.TableChange;
import io.interlock.records.UpdateReport;
import io.interlock.records.ViolationKind;
import io.interlock.records.Write;
import io.interlock.records.checker.LiveAccessLists;
import io.interlock.schemas.decider.Decision;
import io.interlock.schemas.table.AccessTableConventions;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The invariant that while an access list is replaced, a packet gets the verdict of the old list or
 * of a new one. Each write is tried with a packet that its rule matches.
 */
final class OldOrNewVerdict {
  private static final String ROW = "access-lists/";
  private static final int MAX_LIVE = 8;

  /** The number given to a table as it was found, which no report names. */
  private static final long FOUND = Long.MIN_VALUE;

  private final ShadowSwitchTables tables;
  private final Map<String, List<AccessTarget>> live = new HashMap<>();
  private final Map<String, List<EmulatedSwitchTables>> lookups = new HashMap<>();

  OldOrNewVerdict(List<LiveAccessLists> rows, ShadowSwitchTables tables) {
    this.tables = tables;
    rows.forEach(row -> live.put(row.getSwitchId(), row.getLists()));
  }

  boolean knowsAnyList() {
    return !live.isEmpty();
  }

  void expect(AccessTarget target, Decision decision) {
    String switchId = target.getSwitchId();
    List<AccessTarget> lists = new ArrayList<>(live.getOrDefault(switchId, List.of()));
    if (lists.size() == MAX_LIVE) {
      lists.subList(0, MAX_LIVE / 2).clear();
      lists.add(0, asFound(switchId));
    } else if (lists.isEmpty()) {
      lists.add(asFound(switchId));
    }
    lists.add(target);
    keep(switchId, lists, decision);
  }

  /** Forgets the lists before one that is now wholly in place. */
  void complete(UpdateReport report, Decision decision) {
    for (String switchId :
        live.keySet().stream()
            .filter(id -> AccessTableConventions.owner(id).equals(report.getOwner()))
            .toList()) {
      List<AccessTarget> rest =
          live.getOrDefault(switchId, List.of()).stream()
              .dropWhile(list -> list.getNumber() != report.getTarget())
              .toList();
      if (!rest.isEmpty()) {
        keep(switchId, rest, decision);
      }
    }
  }

  /** A table that changed from outside is the old list from now on. */
  void noteTablesChanged(String switchId, Decision decision) {
    if (live.containsKey(switchId)) {
      List<AccessTarget> lists = new ArrayList<>(live.get(switchId));
      lists.removeIf(list -> list.getNumber() == FOUND);
      lists.add(0, asFound(switchId));
      keep(switchId, lists, decision);
    }
  }

  /** The present verdict on the write's packet; empty unless it is a write to an access table. */
  Optional<String> verdictOn(TableChange write) {
    return packetOf(write).map(packet -> verdict(tables.of(write.getSwitchId()), packet));
  }

  void check(TableChange write, Optional<String> before, ViolationCollector findings) {
    String switchId = write.getSwitchId();
    List<AccessTarget> lists = live.getOrDefault(switchId, List.of());
    Optional<String> after = verdictOn(write);
    if (after.equals(before)
        || lists.isEmpty()
        || lists.stream().anyMatch(AccessTarget::getAllowTransient)) {
      return;
    }
    PacketHeaders packet = packetOf(write).orElseThrow();
    if (lookups
        .computeIfAbsent(switchId, unused -> lists.stream().map(OldOrNewVerdict::asTables).toList())
        .stream()
        .noneMatch(list -> verdict(list, packet).equals(after.orElseThrow()))) {
      findings.violation(
          ViolationKind.MIXED_VERSIONS,
          "the access list of "
              + switchId
              + " gives "
              + packet
              + " the verdict "
              + after.orElseThrow()
              + ", which neither the old list nor the new one does");
    }
  }

  private static Optional<PacketHeaders> packetOf(TableChange write) {
    return write.getWrite().entry() instanceof Rule rule && rule.getTable() == TableLayout.ACCESS
        ? Optional.of(PacketHeaders.matching(rule.getMatch()))
        : Optional.empty();
  }

  private static String verdict(EmulatedSwitchTables table, PacketHeaders packet) {
    Rule rule = table.lookup(TableLayout.ACCESS, packet);
    if (rule == null) {
      return "permit";
    }
    return rule.getActions().stream()
        .filter(action -> action.getKind() == ActionKind.SET_FIELD)
        .map(action -> "class " + action.getValue())
        .findFirst()
        .orElse(rule.getActions().isEmpty() ? "deny" : "permit");
  }

  private AccessTarget asFound(String switchId) {
    List<AccessEntry> entries =
        tables.of(switchId).snapshot().getRules().stream()
            .filter(rule -> rule.getTable() == TableLayout.ACCESS)
            .sorted(Comparator.comparingInt(Rule::getPriority).reversed())
            .map(rule -> new AccessEntry(rule.getMatch(), rule.getActions()))
            .toList();
    return new AccessTarget(switchId, FOUND, "", entries, false);
  }

  private static EmulatedSwitchTables asTables(AccessTarget list) {
    EmulatedSwitchTables table = new EmulatedSwitchTables();
    int priority = AccessTableConventions.MAX_ENTRIES;
    for (AccessEntry entry : list.getEntries()) {
      table.apply(
          new Write(
              false,
              new Rule(TableLayout.ACCESS, priority--, entry.getMatch(), entry.getActions(), 0)));
    }
    return table;
  }

  private void keep(String switchId, List<AccessTarget> lists, Decision decision) {
    live.put(switchId, lists);
    lookups.remove(switchId);
    decision.put(ROW + switchId, new LiveAccessLists(switchId, lists));
  }
}
