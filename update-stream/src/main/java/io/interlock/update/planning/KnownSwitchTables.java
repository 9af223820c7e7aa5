package io.interlock.update.planning;

import io.interlock.records.Operation;
import io.interlock.records.Write;
import io.interlock.records.update.HeldEntry;
import io.interlock.schemas.table.TableEntries;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * An immutable copy of what the scheduler knows of one switch's tables.
 *
 * @param acknowledged every owner's entries by identity, as far as the switch has confirmed them
 * @param inFlight operations that may or may not have taken effect, in the order sent
 * @param expected the entries once those operations have taken effect
 */
public record KnownSwitchTables(
    SortedMap<String, HeldEntry> acknowledged,
    List<Operation> inFlight,
    SortedMap<String, HeldEntry> expected) {

  public static KnownSwitchTables of(
      SortedMap<String, HeldEntry> entries, List<Operation> inFlight) {
    SortedMap<String, HeldEntry> acknowledged = new TreeMap<>(entries);
    SortedMap<String, HeldEntry> expected =
        inFlight.isEmpty() ? acknowledged : new TreeMap<>(entries);
    for (Operation operation : inFlight) {
      String owner = operation.getPurpose().getOwner();
      for (Write write : operation.getWrites()) {
        String identity = TableEntries.identity(write.entry());
        if (write.getDelete()) {
          expected.remove(identity);
        } else {
          expected.put(identity, new HeldEntry(operation.getSwitchId(), owner, write.entry()));
        }
      }
    }
    return new KnownSwitchTables(acknowledged, inFlight, expected);
  }
}
