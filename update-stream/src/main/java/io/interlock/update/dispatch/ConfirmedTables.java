package io.interlock.update.dispatch;

import io.interlock.records.Operation;
import io.interlock.records.TableEntry;
import io.interlock.records.Tables;
import io.interlock.records.Write;
import io.interlock.records.update.HeldEntry;
import io.interlock.schemas.table.TableEntries;
import io.interlock.update.planning.LinkAndTableResources;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The entries that one switch has confirmed, each with its owner. */
final class ConfirmedTables {

  private final String switchId;
  private final SchedulerStoreRows rows;
  private final SortedMap<String, HeldEntry> entries = new TreeMap<>();
  private int transitRules;

  ConfirmedTables(String switchId, SchedulerStoreRows rows) {
    this.switchId = switchId;
    this.rows = rows;
  }

  void restore(HeldEntry row) {
    entries.put(TableEntries.identity(row.entry()), row);
    transitRules += LinkAndTableResources.takesSlot(row.entry()) ? 1 : 0;
  }

  SortedMap<String, HeldEntry> entries() {
    return entries;
  }

  int transitRules() {
    return transitRules;
  }

  void apply(String owner, List<Write> writes) {
    for (Write write : writes) {
      TableEntry entry = write.entry();
      set(
          TableEntries.identity(entry),
          write.getDelete() ? null : new HeldEntry(switchId, owner, entry));
    }
  }

  /** The entries of a table dump, by identity. */
  static Map<String, TableEntry> index(Tables tables) {
    Map<String, TableEntry> found = new HashMap<>();
    TableEntries.of(tables).forEach(entry -> found.put(TableEntries.identity(entry), entry));
    return found;
  }

  /** Whether the dump shows all of the operation's writes made. */
  boolean showsApplied(Map<String, TableEntry> found, Operation operation) {
    Map<String, Write> last = new TreeMap<>();
    operation.getWrites().forEach(write -> last.put(TableEntries.identity(write.entry()), write));
    return last.entrySet().stream()
        .allMatch(write -> isApplied(found, write.getKey(), write.getValue()));
  }

  private boolean isApplied(Map<String, TableEntry> found, String identity, Write write) {
    TableEntry actual = found.get(identity);
    if (write.getDelete() || actual == null) {
      return write.getDelete() && actual == null;
    }
    HeldEntry before = entries.get(identity);
    boolean untouched = before != null && actual.equals(before.entry());
    return actual.equals(write.entry())
        || (!untouched && TableEntries.equalUpToRounding(actual, write.entry()));
  }

  /**
   * Takes a table dump as the truth. Equal entries are left alone; different, missing and extra
   * ones are recorded as found.
   *
   * @param unfinished operations that may have made some of their writes
   * @param ownerOfFound gives the owner of an entry that this controller neither knew nor was
   *     writing
   * @param foreignEntries is told of each such entry
   * @return the owners of the entries that were not as expected
   */
  Set<String> replaceWithDump(
      Map<String, TableEntry> found,
      List<Operation> unfinished,
      Function<TableEntry, String> ownerOfFound,
      Consumer<HeldEntry> foreignEntries) {
    if (found.size() == entries.size()
        && entries.entrySet().stream()
            .allMatch(known -> known.getValue().entry().equals(found.get(known.getKey())))) {
      return new TreeSet<>();
    }
    Map<String, String> writers = new HashMap<>();
    for (Operation operation : unfinished) {
      for (Write write : operation.getWrites()) {
        writers.put(TableEntries.identity(write.entry()), operation.getPurpose().getOwner());
      }
    }
    Set<String> ownersToReplan = new TreeSet<>();
    new TreeMap<>(entries)
        .forEach(
            (identity, known) -> {
              if (!found.containsKey(identity)) {
                set(identity, null);
                ownersToReplan.add(known.getOwner());
              }
            });
    new TreeMap<>(found)
        .forEach(
            (identity, entry) -> {
              HeldEntry known = entries.get(identity);
              if (known == null || !TableEntries.equalUpToRounding(known.entry(), entry)) {
                String owner =
                    writers.getOrDefault(
                        identity, known == null ? ownerOfFound.apply(entry) : known.getOwner());
                HeldEntry held = new HeldEntry(switchId, owner, entry);
                if (known == null && !writers.containsKey(identity)) {
                  foreignEntries.accept(held);
                }
                set(identity, held);
                ownersToReplan.add(owner);
              }
            });
    return ownersToReplan;
  }

  private void set(String identity, @Nullable HeldEntry entry) {
    HeldEntry old = entry == null ? entries.remove(identity) : entries.put(identity, entry);
    transitRules += entry != null && LinkAndTableResources.takesSlot(entry.entry()) ? 1 : 0;
    transitRules -= old != null && LinkAndTableResources.takesSlot(old.entry()) ? 1 : 0;
    rows.set(SchedulerStoreRows.entry(switchId, identity), entry);
  }
}
