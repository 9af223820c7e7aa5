package io.interlock.dataplane.emulator;

import io.interlock.records.Action;
import io.interlock.records.ActionKind;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.RefusalKind;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.Tables;
import io.interlock.records.Write;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableEntryValidator;
import io.interlock.schemas.table.TableLayout;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The rules, groups and meters of one emulated switch. It is as strict as an OpenFlow switch: it
 * refuses a malformed entry, a rule that names a missing group or meter, and an insert into a full
 * table; and deleting a group or meter deletes the rules that use it. {@link PacketTracer} tells
 * where the tables send a packet.
 */
public final class EmulatedSwitchTables {
  /** The capacity of a switch that states none. */
  public static final int UNLIMITED = Integer.MAX_VALUE;

  /** What came of a write. */
  public sealed interface Result {}

  /** The write took effect. The orphans are rules that were deleted with their group or meter. */
  public record Applied(List<Rule> orphans) implements Result {}

  /** The write changed nothing. */
  public record Refused(RefusalKind kind, String reason) implements Result {}

  private static final Applied APPLIED = new Applied(List.of());

  private final List<EmulatedFlowTable> tables =
      Stream.generate(EmulatedFlowTable::new).limit(TableLayout.COUNT).toList();
  private final Map<String, Rule> rules = new HashMap<>();
  private final Map<Integer, Group> groups = new HashMap<>();
  private final Map<Integer, Meter> meters = new HashMap<>();

  /** For the identity of each group and meter in use, the identities of the rules that name it. */
  private final Map<String, SortedSet<String>> users = new HashMap<>();

  private final Map<Integer, Integer> capacities = new HashMap<>();

  /**
   * Tables of unlimited capacity that hold these entries.
   *
   * @throws IllegalArgumentException if no switch could hold them
   */
  public static EmulatedSwitchTables holding(Tables content) {
    EmulatedSwitchTables tables = new EmulatedSwitchTables();
    for (TableEntry entry : TableEntries.of(content)) {
      if (tables.apply(new Write(false, entry)) instanceof Refused refused) {
        throw new IllegalArgumentException(refused.reason());
      }
    }
    return tables;
  }

  /** Sets how many entries a table takes. Those that it already holds stay. */
  public void limit(int table, int entries) {
    capacities.put(table, entries);
  }

  public Result apply(Write write) {
    TableEntry entry = write.entry();
    String identity = TableEntries.identity(entry);
    if (write.getDelete()) {
      return delete(entry, identity);
    }
    Optional<String> fault = TableEntryValidator.fault(entry);
    if (fault.isPresent()) {
      return new Refused(RefusalKind.OTHER, identity + ": " + fault.get());
    }
    if (entry instanceof Group group) {
      groups.put(group.getId(), group);
    } else if (entry instanceof Meter meter) {
      meters.put(meter.getId(), meter);
    } else if (entry instanceof Rule rule) {
      return put(rule, identity);
    }
    return APPLIED;
  }

  /** The rule of one table that a packet meets. */
  public @Nullable Rule lookup(int table, PacketHeaders packet) {
    return tables.get(table).lookup(packet);
  }

  public int ruleCount(int table) {
    return tables.get(table).size();
  }

  /** Everything held, in an order that does not depend on how it came to be. */
  public Tables snapshot() {
    return new Tables(sorted(rules), sorted(groups), sorted(meters));
  }

  /** Whether it holds these entries, which are distinct, and no other. */
  public boolean holdsExactly(Tables content) {
    return content.getRules().size() == rules.size()
        && content.getGroups().size() == groups.size()
        && content.getMeters().size() == meters.size()
        && content.getGroups().stream().allMatch(group -> group.equals(groups.get(group.getId())))
        && content.getMeters().stream().allMatch(meter -> meter.equals(meters.get(meter.getId())))
        && content.getRules().stream()
            .allMatch(rule -> rule.equals(rules.get(TableEntries.identity(rule))));
  }

  @Nullable Group group(long id) {
    return groups.get((int) id);
  }

  @Nullable Meter meter(long id) {
    return meters.get((int) id);
  }

  private Result put(Rule rule, String identity) {
    for (Action action : rule.getActions()) {
      if ((action.getKind() == ActionKind.GROUP && group(action.getValue()) == null)
          || (action.getKind() == ActionKind.METER && meter(action.getValue()) == null)) {
        String missing = action.getKind() + " " + action.getValue();
        return new Refused(RefusalKind.OTHER, identity + ": there is no " + missing);
      }
    }
    boolean replaces = removeRule(identity) != null;
    int capacity = capacities.getOrDefault(rule.getTable(), UNLIMITED);
    if (!replaces && ruleCount(rule.getTable()) >= capacity) {
      return new Refused(RefusalKind.TABLE_FULL, "the table is full at " + capacity + " entries");
    }
    rules.put(identity, rule);
    tables.get(rule.getTable()).add(rule);
    for (String used : TableEntries.referencedBy(rule)) {
      users.computeIfAbsent(used, unused -> new TreeSet<>()).add(identity);
    }
    return APPLIED;
  }

  private Applied delete(TableEntry entry, String identity) {
    if (entry instanceof Group group) {
      groups.remove(group.getId());
    } else if (entry instanceof Meter meter) {
      meters.remove(meter.getId());
    } else {
      removeRule(identity);
    }
    SortedSet<String> orphans = users.remove(identity);
    return orphans == null ? APPLIED : new Applied(orphans.stream().map(this::removeRule).toList());
  }

  private @Nullable Rule removeRule(String identity) {
    Rule rule = rules.remove(identity);
    if (rule != null) {
      tables.get(rule.getTable()).remove(rule);
      for (String used : TableEntries.referencedBy(rule)) {
        users.computeIfPresent(
            used, (unused, others) -> others.remove(identity) && others.isEmpty() ? null : others);
      }
    }
    return rule;
  }

  private static <K extends Comparable<K>, V> List<V> sorted(Map<K, V> entries) {
    return new ArrayList<>(new TreeMap<>(entries).values());
  }
}
