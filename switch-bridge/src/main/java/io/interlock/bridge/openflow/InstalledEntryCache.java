package io.interlock.bridge.openflow;

import io.interlock.bridge.driver.QualifiedSwitchId;
import io.interlock.bridge.driver.SwitchTableStore;
import io.interlock.bridge.openflow.translation.OpenFlowTranslator;
import io.interlock.bridge.openflow.translation.UntranslatableEntryException;
import io.interlock.records.Group;
import io.interlock.records.Meter;
import io.interlock.records.Rule;
import io.interlock.records.TableEntry;
import io.interlock.records.Tables;
import io.interlock.records.Write;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableEntryValidator;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * What one switch is known to hold, as it was written. It tells an insert from a modify, and gives
 * back the exact weights and rates that the switch has rounded.
 *
 * <p>Every reading of the switch corrects it, so losing it costs only that precision: the scheduler
 * holds the wanted entries in Kafka, and allows for rounding when it compares.
 */
final class InstalledEntryCache {
  private final SwitchTableStore store;
  private final QualifiedSwitchId name;
  private final Set<String> identities = new HashSet<>();

  /** Entries that were sent but never confirmed. The next reading shows whether they arrived. */
  private final Map<String, TableEntry> unconfirmed = new HashMap<>();

  InstalledEntryCache(SwitchTableStore store, QualifiedSwitchId name, List<Write> stored) {
    this.store = store;
    this.name = name;
    stored.forEach(write -> identities.add(TableEntries.identity(write.entry())));
  }

  boolean isEmpty() {
    return identities.isEmpty();
  }

  boolean holds(TableEntry entry) {
    return identities.contains(TableEntries.identity(entry));
  }

  void noteUnconfirmed(Write write) {
    if (!write.getDelete()) {
      unconfirmed.put(TableEntries.identity(write.entry()), write.entry());
    }
  }

  void record(Write write) {
    String identity = TableEntries.identity(write.entry());
    if (write.getDelete()) {
      identities.remove(identity);
    } else {
      identities.add(identity);
    }
    store.store(name, write);
  }

  /**
   * Corrects the cache to what was read from the switch. Returns those tables, with each entry that
   * differs only by rounding replaced by the entry as it was written.
   */
  Tables adopt(Tables found, OpenFlowTranslator translator) {
    Set<String> missing = new HashSet<>(identities);
    TableEntries.of(found).forEach(entry -> missing.remove(TableEntries.identity(entry)));
    for (String identity : missing) {
      store.find(name, identity).ifPresent(entry -> store.store(name, new Write(true, entry)));
      identities.remove(identity);
    }
    Tables exact =
        new Tables(
            adopt(found.getRules(), Rule.class, translator),
            adopt(found.getGroups(), Group.class, translator),
            adopt(found.getMeters(), Meter.class, translator));
    unconfirmed.clear();
    return exact;
  }

  private <T extends TableEntry> List<T> adopt(
      List<T> found, Class<T> type, OpenFlowTranslator translator) {
    List<T> exact = new ArrayList<>();
    for (T entry : found) {
      String identity = TableEntries.identity(entry);
      Predicate<TableEntry> isHeld =
          written -> written.equals(entry) || readsAs(written, entry, translator);
      TableEntry held = store.find(name, identity).filter(isHeld).orElse(null);
      if (held == null) {
        held = Optional.ofNullable(unconfirmed.get(identity)).filter(isHeld).orElse(entry);
        record(new Write(false, held));
      }
      exact.add(type.cast(held));
    }
    return exact;
  }

  private static boolean readsAs(
      TableEntry cached, TableEntry found, OpenFlowTranslator translator) {
    try {
      return TableEntryValidator.fault(cached).isEmpty()
          && translator.asReadBack(cached).equals(found);
    } catch (UntranslatableEntryException e) {
      return false;
    }
  }
}
