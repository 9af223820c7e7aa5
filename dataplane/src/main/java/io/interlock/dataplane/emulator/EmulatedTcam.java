package io.interlock.dataplane.emulator;

import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.Write;
import io.interlock.schemas.table.AccessTableConventions;
import io.interlock.schemas.table.PrioritySortedTcam;
import io.interlock.schemas.table.TableEntries;
import io.interlock.schemas.table.TableEntryValidator;
import io.interlock.schemas.table.TableLayout;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Models the TCAM behind a switch's access table, to work out how long its writes take.
 *
 * <p>The times fit the measurements that Jin et al. give in "Dynamic Scheduling of Network
 * Updates": 3.3 ms an insert at one priority, 18 ms for the 600th at random priorities, which
 * shifts 300 entries on average, and 11 ms to modify, which is a switch's default.
 */
public final class EmulatedTcam {
  private static final double INSERT_MS = 3.3;
  private static final double SHIFT_MS = (18 - INSERT_MS) / 300;

  private final PrioritySortedTcam slots = new PrioritySortedTcam();
  private final Set<String> held = new HashSet<>();

  /** A TCAM that holds the access rules among these, with no hole between them. */
  public EmulatedTcam(List<Rule> rules) {
    rules.stream()
        .filter(rule -> rule.getTable() == TableLayout.ACCESS)
        .sorted(Comparator.comparingInt(Rule::getPriority).reversed())
        .forEach(
            rule -> {
              held.add(TableEntries.identity(rule));
              slots.insert(rule.getPriority(), Integer.MAX_VALUE);
            });
  }

  /**
   * Applies writes to the access table up to the first that fails, and returns their time in ms.
   */
  public double write(List<Write> writes, Switch model) {
    int capacity = AccessTableConventions.capacity(model);
    double tookMs = 0;
    for (Write write : writes) {
      Rule rule = write.rule();
      String identity = TableEntries.identity(rule);
      if (write.getDelete()) {
        tookMs += model.getDeleteMs();
        if (held.remove(identity)) {
          slots.delete(rule.getPriority());
        }
      } else if (TableEntryValidator.fault(rule).isPresent()) {
        break;
      } else if (held.contains(identity)) {
        tookMs += model.getModifyMs();
      } else if (held.size() >= capacity) {
        break;
      } else {
        held.add(identity);
        tookMs += INSERT_MS + SHIFT_MS * (slots.insert(rule.getPriority(), capacity) - 1);
      }
    }
    return tookMs;
  }
}
