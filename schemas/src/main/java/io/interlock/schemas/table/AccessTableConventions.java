package io.interlock.schemas.table;

import io.interlock.records.Rule;
import io.interlock.records.Switch;
import io.interlock.records.Write;
import java.util.List;

/** What the stages agree on about a switch's access table. */
public final class AccessTableConventions {
  /** Each entry has a priority of its own, and OpenFlow has this many above the table-miss. */
  public static final int MAX_ENTRIES = 0xFFFF;

  private AccessTableConventions() {}

  public static String owner(String switchId) {
    return "access:" + switchId;
  }

  public static int capacity(Switch node) {
    return Math.min(MAX_ENTRIES, node.getAccessCapacity().orElse(MAX_ENTRIES));
  }

  /** Whether these are writes to the access table, whose time depends on what it holds. */
  public static boolean isBatch(List<Write> writes) {
    return !writes.isEmpty()
        && writes.stream()
            .allMatch(
                write ->
                    write.entry() instanceof Rule rule && rule.getTable() == TableLayout.ACCESS);
  }
}
